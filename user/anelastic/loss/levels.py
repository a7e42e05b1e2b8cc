"""The loss of strong arrivals against a pilot, where each needs a trial loss of its own, as in a VSP.

As in `ratio`, the pilot is given each row's loss before the window. Its power S is then the
signal itself, so rows may differ in spectrum as much as they like. With Y the arrival and N its
noise, z = (|Y|² − N − S) / 2S has zero mean at the true loss. A difference that noise cannot
explain is from other waves, and enters by its logarithm.
"""

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.loss.lossy import LossyPilots
from anelastic.loss.pairs import Pairs, Surface, row_influence, row_means
from anelastic.spectra.noise import windowed_noise
from anelastic.spectra.tapers import taper_kernel
from anelastic.spectra.windows import apply_kernel

_STEPS = 4
_BEYOND_NOISE = 3.0  # standard deviations
# Interference 80 dB below the pulse is the least that is assumed.
_LEAST_INTERFERENCE = 1e-8


def measure_levels(
    pairs: Pairs, tstar: Array, tapers: Array, frequencies: Array, period: float
) -> tuple[Surface, Array]:
    """The surface, and the amplitude spectrum of each row's pilot after its first loss, up to 1.

    The references are the pilot with each row's gain, and `tstar` a first guess of their losses,
    not negative. `tapers` has shape (taper, time); the powers through them are added.
    """
    kernel, dt = taper_kernel(tapers, frequencies, pairs.dt), pairs.dt
    pilots = LossyPilots(pairs.reference, dt, kernel, frequencies[-1], 1 / period)

    def summed(products: Array) -> Array:
        return products.real.reshape(len(products), len(tapers), -1).sum(axis=1)

    def after(loss: Array) -> tuple[Array, Array]:
        """The pilot's power after this loss, and the frequency that the window really sees."""
        found, change = pilots.after(loss, 0 * loss)
        power = summed(np.abs(found) ** 2)
        power += 1e-12 * power.max(axis=1, keepdims=True)
        return power, summed(change * found.conj()) / power

    power = summed(np.abs(apply_kernel(pairs.target, kernel).astype(complex)) ** 2) + 1e-300
    noise = np.outer(
        pairs.noise_gains[1], windowed_noise(pairs.noise_spectra[1], dt, frequencies, tapers[:1].T)
    )
    signal, seen = after(tstar)
    strength = signal / signal.max(axis=1, keepdims=True)
    share = noise / signal
    from_noise = share / 2 + len(tapers) * share**2 / 4
    # A cell that holds what leaked from another frequency says nothing new.
    duration = (tapers[0] ** 2).sum() / tapers[0].max() ** 2 * dt / np.sqrt(np.pi)
    is_own = np.exp(-((np.pi * duration * (seen - frequencies)) ** 2)) * (seen > 0)
    if np.median(share.min(axis=1)) > 1:
        raise Unmeasurable(Flag.NO_BAND)

    # Echoes have the pulse's spectrum, other events a flat one, and near fields fall as 1/f².
    near_field = np.maximum(seen * period, 0.1) ** -4.0
    shapes, texture = np.array([np.ones_like(seen), 1 / strength, near_field]), 0.01 / strength
    weights = is_own / (from_noise + texture) + 1e-300
    guess, gain, shared = tstar, np.zeros((len(tstar), 1)), np.zeros(len(frequencies))
    for step in range(_STEPS):
        lossy, seen = after(tstar) if step else (signal, seen)
        expected = lossy * np.exp(2 * (gain + shared))
        doubt = _BEYOND_NOISE * np.sqrt(noise * (2 * expected + len(tapers) * noise))
        mean = expected + len(tapers) * noise
        near = np.clip(power, mean - doubt, mean + doubt)
        ratio = (near - mean) / (expected + np.maximum(expected, signal)) + np.log(power / near) / 2
        ratio += gain + shared - np.pi * tstar[:, None] * seen
        found, left = _line(ratio - shared, seen, weights)
        # What all rows leave is the pilot's error, and would pass for loss where weights differ.
        common = row_means(left.T, weights.T)[:, 0]
        shared = np.clip(shared + common, -0.5, 2)
        excess = (left - common) ** 2 - from_noise
        texture = _interference(excess, from_noise + texture, is_own, shapes)
        weights = is_own / (from_noise + texture) + 1e-300
        tstar = np.clip(found, guess - period / 2, guess + period / 2)
        gain = np.clip(row_means(ratio - shared + np.pi * tstar[:, None] * seen, weights), -3, 3)

    # A frequency at which the rows scatter still more, as near a notch, gets that scatter.
    texture = texture + np.maximum(row_means((excess - texture).T, weights.T)[:, 0], 0)
    weights = is_own / (from_noise + texture) + 1e-300
    nothing = np.zeros_like(ratio)
    surface = Surface(
        ratio - shared,
        np.pi * pairs.delays[:, None] * seen,
        nothing,
        nothing,
        weights,
        from_noise,
        row_means(texture.T, weights.T)[:, 0],
        frequencies,
        np.full(len(frequencies), duration),
        pairs.delays,
        pairs.positions,
        pairs.row_correlation,
    )
    return surface, np.sqrt(strength)


def _interference(excess: Array, variance: Array, is_own: Array, shapes: Array) -> Array:
    """The sum of `shapes`, none negative, that fits the excess variance of a typical row."""
    from scipy.optimize import nnls

    sizes = row_means(np.abs(excess), is_own / variance)
    rows = 1 / (sizes + np.median(sizes) + 1e-300)
    root = np.sqrt(is_own) / variance * rows
    columns = (shapes * root).reshape(len(shapes), -1).T
    scales = np.linalg.norm(columns, axis=0) + 1e-300
    parts = nnls(columns / scales, (excess * root).ravel())[0] / scales
    return np.tensordot(parts, shapes, 1) + _LEAST_INTERFERENCE * shapes[1]


def _line(ratio: Array, seen: Array, weights: Array) -> tuple[Array, Array]:
    """Each row's t*, and what that and a gain leave."""
    tstar = (row_influence(seen, weights)[0] * ratio).sum(axis=1)
    left = ratio + np.pi * tstar[:, None] * seen
    return tstar, left - row_means(left, weights)
