"""Statics, polarity and residual moveout, from how well each trace matches its neighbours."""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import delays, phasor
from anelastic.spectra.segments import samples_around

# Statics are sought at these lags, in periods.
_LAGS = np.linspace(-0.75, 0.75, 37)
# Before the data are seen: the share of reversed traces, and the error of a moveout as a share of it.
_REVERSED, _MOVEOUT_ERROR = 0.02, 0.1
# Shifts of this many periods take 0.2% from a stack at twice the dominant frequency.
_SETTLED = 0.005
_MOST_STEPS = 8
# Bins of a Hann window that hold one independent value.
_BINS_A_VALUE = 2


@dataclass(frozen=True)
class Windows:
    """Hann-windowed spectra of shape (window, trace, frequency), at whole cycles a window.

    Each has unit power, or none where it is not to be used, so that no gain matters. `levels`, of
    shape (window, trace), are the amplitudes that `cut` took out.
    """

    spectra: Array
    frequencies: Array
    levels: Array | float = 1.0

    @classmethod
    def cut(cls, gather: Gather, times: Array, is_used: Array, half: int, bins: int) -> "Windows":
        """Centred on `times`, of shape (window, trace), and `half` samples either way."""
        lags = np.arange(-half, half + 1)
        cycles = np.arange(1, bins + 1) / (2 * half)
        taper = np.cos(np.pi / 2 * lags / half).astype(np.float32)[:, None] ** 2
        kernel = taper * phasor(-np.outer(lags, cycles))
        samples = samples_around(gather, times, half).reshape(-1, len(lags))
        parts = (samples @ kernel.view(np.float32)).reshape(*times.shape, -1)
        level = np.sqrt(np.einsum("wxf,wxf->wx", parts, parts, dtype=float))
        scale = np.where(is_used & (level > 1e-18), 1 / np.maximum(level, 1e-18), 0)
        position = (times - gather.start) / gather.dt
        shifts = delays(np.rint(position) - position, cycles) * scale.astype(np.float32)[..., None]
        return cls(parts.view(np.complex64) * shifts, cycles / gather.dt, level)

    @property
    def is_used(self) -> Array:
        return self.spectra[..., 0] != 0


@dataclass(frozen=True)
class Alignment:
    """statics: s, a trace. polarity: ±1, a trace. stretch: what each window's moveout lacked, as a share."""

    windows: Windows
    statics: Array
    polarity: Array
    stretch: Array


def neighbours(count: int, reach: float) -> Array:
    """Weights that fall to zero `reach` traces away. A trace is not its own neighbour."""
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    return (np.maximum(1 - apart / reach, 0) * (apart > 0)).astype(np.float32)


def mixed(mix: Array, spectra: Array) -> Array:
    return (mix @ spectra.view(np.float32)).view(np.complex64)


def shared_power(first: Array, second: Array) -> Array:
    """Σ Re(first·conj(second)) over the traces."""
    sums = np.einsum("wxf,wxf->wf", first.view(np.float32), second.view(np.float32))
    return (sums[:, ::2] + sums[:, 1::2]).astype(float)


def unevenness(values: Array, used: Array, mix: Array) -> Array:
    """Half the weighted sum of squared differences between neighbours. Unused values must be zero."""
    return (values**2 * (used @ mix) - values * (values @ mix)).sum(axis=1).clip(0)


def align(windows: Windows, mix: Array, period: float, moveouts: Array | None = None) -> Alignment:
    """`mix` says which traces should match, as `neighbours` does. `moveouts`, of shape (window,
    trace) and in seconds, are those that were taken out and may each be off by a factor.

    Each static is the most probable one, given a spread of statics that is itself estimated. So
    noise alone moves no trace.
    """
    spectra, frequencies = windows.spectra, windows.frequencies
    used = windows.is_used.astype(np.float32)
    near = used @ mix
    pairs, counts = (near * used).sum(axis=1)[:, None] + 1e-30, used.sum(axis=1)[:, None] + 1e-30
    total = shared_power(spectra, spectra) / counts
    statics, polarity, stretch = np.zeros(len(mix)), np.ones(len(mix)), np.zeros(len(used))
    spread = (period / 4) ** 2
    for _ in range(_MOST_STEPS):
        pilots = mixed(mix, spectra)
        products = spectra * pilots.conj()
        signal = np.maximum(products.real.sum(axis=1) / pairs, 0)
        noise = np.maximum(total - signal, 1e-4 * total.max(axis=1, keepdims=True)) + 1e-30
        # The log-likelihood of a shift is Re Σ weight·product·exp(iω·shift), for a pilot that is noisy too.
        weight = 2 * signal / (noise * (signal * pairs / counts + noise)) / _BINS_A_VALUE
        products *= weight.astype(np.float32)[:, None]
        step, flips, spread = _statics(
            products.sum(axis=0), frequencies, period, statics, polarity, spread
        )
        shifts = step * used
        if moveouts is not None:
            turn = _steering(products, weight * signal, frequencies, moveouts, used, mix, stretch)
            stretch += turn
            shifts += turn[:, None] * moveouts * used
        statics, polarity = statics + step, polarity * flips
        # Only what differs between neighbours spoils a stack.
        uneven = unevenness(shifts, used, mix) / pairs[:, 0]
        information = (weight * signal).sum(axis=1)
        spectra = spectra * delays(-shifts, frequencies)
        if (flips < 0).any():
            spectra *= flips.astype(np.float32)[:, None]
        elif uneven @ information <= (_SETTLED * period) ** 2 * information.sum():
            break
    return Alignment(Windows(spectra, frequencies), statics, polarity, stretch)


def _statics(
    cross: Array, frequencies: Array, period: float, statics: Array, polarity: Array, spread: float
) -> tuple[Array, Array, float]:
    """Each trace's further shift and flip, and the variance of the statics."""
    lags, rows = period * _LAGS, np.arange(len(cross))
    matches = (cross @ delays(-lags, frequencies).T).real
    prior = (statics[:, None] + lags) ** 2 / (2 * spread + (period / 8) ** 2)
    flipping = np.log(_REVERSED / (1 - _REVERSED)) * polarity[:, None]
    best = (np.maximum(matches, flipping - matches) - prior).argmax(axis=1)
    flips = np.where(2 * matches[rows, best] < flipping[:, 0], -1.0, 1.0)
    omega = 2 * np.pi * frequencies
    there = flips[:, None] * cross * delays(-lags[best], frequencies)
    sharpness = np.maximum(there.real @ omega**2, 1 / period**2)
    found = statics + lags[best] - np.clip(there.imag @ omega / sharpness, -period / 8, period / 8)
    # Moments about the sharpest traces, as DerSimonian and Laird (1986) estimate a spread.
    trust = 1 / (spread + 1 / sharpness) ** 2
    spread = max(float(trust @ (found**2 - 1 / sharpness) / trust.sum()), 0.0)
    return found * spread / (spread + 1 / sharpness) - statics, flips, spread


def _steering(
    products: Array,
    information: Array,
    frequencies: Array,
    moveouts: Array,
    used: Array,
    mix: Array,
    stretch: Array,
) -> Array:
    """A Gauss-Newton step in each window's share of its moveout."""
    omega = (2 * np.pi * frequencies).astype(np.float32)
    moveouts = moveouts * used
    leverage = unevenness(moveouts, used, mix)
    slope = -((products @ omega).imag * moveouts).sum(axis=1)
    prior = 1 / _MOVEOUT_ERROR**2
    step = (slope - prior * stretch) / (information @ omega**2 * leverage + prior)
    return np.clip(step, -_MOVEOUT_ERROR, _MOVEOUT_ERROR)
