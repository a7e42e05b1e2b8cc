"""Statics, polarity and residual moveout, from how well each trace matches its neighbours."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from anelastic.arrivals.neighbours import ROUNDING, mixed, nearness, shared_power, unevenness
from anelastic.compiled import kernel
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import delay, delays, largest, phasor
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
        samples = samples_around(gather, times, half).reshape(-1, 2 * half + 1)
        parts = samples @ _hann_transform(half, bins)
        levels = _make_unit(parts, np.full(times.shape, is_used).ravel())
        position = (times.ravel() - gather.start) / gather.dt
        spectra = parts.view(np.complex64)
        delay(spectra, (np.rint(position) - position) / (2 * half), 1)
        frequencies = np.arange(1, bins + 1) / (2 * half) / gather.dt
        return cls(spectra.reshape(*times.shape, bins), frequencies, levels.reshape(times.shape))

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


@lru_cache(maxsize=16)
def _hann_transform(half: int, bins: int) -> Array:
    lags = np.arange(-half, half + 1)
    taper = np.cos(np.pi / 2 * lags / half).astype(np.float32)[:, None] ** 2
    return (taper * phasor(-np.outer(lags, np.arange(1, bins + 1) / (2 * half)))).view(np.float32)


@kernel
def _make_unit(rows: Array, is_used: Array) -> Array:
    """In place; returns the norms that the rows had."""
    levels = np.empty(len(rows))
    for row in range(len(rows)):
        power = 0.0
        for k in range(rows.shape[1]):
            power += np.float64(rows[row, k]) ** 2
        levels[row] = np.sqrt(power)
        scale = np.float32(1 / levels[row] if is_used[row] and levels[row] > 1e-18 else 0.0)
        for k in range(rows.shape[1]):
            rows[row, k] *= scale
    return levels


def align(
    windows: Windows, reach: float, period: float, moveouts: Array | None = None
) -> Alignment:
    """Each trace should match its neighbours, up to `reach` traces away. `moveouts`, of shape
    (window, trace) and in seconds, are those that were taken out and may each be off by a factor.

    Each static is the most probable one, given a spread of statics that is itself estimated. So
    noise alone moves no trace.
    """
    spectra, frequencies, is_used = windows.spectra.copy(), windows.frequencies, windows.is_used
    omega, near = 2 * np.pi * frequencies, nearness(is_used, reach)
    pairs, counts = near.sum(axis=1) + ROUNDING, is_used.sum(axis=1) + 1e-30
    total = shared_power(spectra, spectra)
    count = is_used.shape[1]
    statics, polarity, stretch = np.zeros(count), np.ones(count), np.zeros(len(near))
    trials = delays(period * _LAGS, frequencies).view(np.float32).T
    moveouts = np.zeros(near.shape) if moveouts is None else moveouts * is_used
    leverage, prior = unevenness(moveouts, near, reach), 1 / _MOVEOUT_ERROR**2
    spread = (period / 4) ** 2
    for _ in range(_MOST_STEPS):
        pilots = mixed(spectra, reach)
        weights, information = _weights(shared_power(spectra, pilots), total, pairs, counts)
        cross, slope = _products(spectra, pilots, weights, omega, moveouts)
        matches = cross.view(np.float32) @ trials
        step, flips, spread = _statics(cross, matches, omega, period, statics, polarity, spread)
        # A Gauss-Newton step in each window's share of its moveout.
        turn = (slope - prior * stretch) / (information @ omega**2 * leverage + prior)
        turn = np.minimum(np.maximum(turn, -_MOVEOUT_ERROR), _MOVEOUT_ERROR)
        statics, polarity, stretch = statics + step, polarity * flips, stretch + turn
        shifts = step + turn[:, None] * moveouts
        delay(spectra.reshape(shifts.size, -1), -frequencies[0] * shifts.ravel(), 1)
        # Only what differs between neighbours spoils a stack.
        uneven, telling = unevenness(shifts, near, reach) / pairs, information.sum(axis=1)
        if flips.min() < 0:
            spectra *= flips.astype(np.float32)[:, None]
        elif uneven @ telling <= (_SETTLED * period) ** 2 * telling.sum():
            break
    return Alignment(Windows(spectra, frequencies), statics, polarity, stretch)


@kernel
def _weights(shared: Array, total: Array, pairs: Array, counts: Array) -> tuple[Array, Array]:
    """The log-likelihood of a shift is Re Σ weight·product·exp(iω·shift), for a pilot that is noisy
    too. Returns the weights, and those times the signal."""
    weights, information = np.empty(total.shape), np.empty(total.shape)
    for w in range(len(total)):
        least = 1e-4 * largest(total[w]) / counts[w]
        for f in range(total.shape[1]):
            signal = max(shared[w, f] / pairs[w], 0.0)
            noise = max(total[w, f] / counts[w] - signal, least) + 1e-30
            pilot = signal * pairs[w] / counts[w]
            weights[w, f] = 2 * signal / (noise * (pilot + noise)) / _BINS_A_VALUE
            information[w, f] = weights[w, f] * signal
    return weights, information


@kernel
def _products(
    spectra: Array, pilots: Array, weights: Array, omega: Array, moveouts: Array
) -> tuple[Array, Array]:
    """The weighted products with the pilots, summed over the windows, and the slope of the
    log-likelihood by each window's stretch."""
    cross, slope = np.zeros(spectra.shape[1:], np.complex64), np.zeros(len(spectra))
    for w in range(len(spectra)):
        for x in range(spectra.shape[1]):
            lead = np.float32(0)
            for f in range(len(omega)):
                product = spectra[w, x, f] * pilots[w, x, f].conjugate()
                weight = np.float32(weights[w, f])
                cross[x, f] += np.complex64(complex(weight * product.real, weight * product.imag))
                lead += weight * product.imag * np.float32(omega[f])
            slope[w] -= lead * moveouts[w, x]
    return cross, slope


@kernel
def _statics(
    cross: Array,
    matches: Array,
    omega: Array,
    period: float,
    statics: Array,
    polarity: Array,
    spread: float,
) -> tuple[Array, Array, float]:
    """Each trace's further shift and flip, and the variance of the statics. `matches` are the
    log-likelihoods at `_LAGS`."""
    count = len(cross)
    found, variances, flips = np.empty(count), np.empty(count), np.empty(count)
    stiffness, moment, trusted = 1 / (2 * spread + (period / 8) ** 2), 0.0, 0.0
    for x in range(count):
        flipping = np.log(_REVERSED / (1 - _REVERSED)) * polarity[x]
        best, highest = 0, -np.inf
        for k in range(len(_LAGS)):
            prior = (statics[x] + period * _LAGS[k]) ** 2 * stiffness
            height = max(matches[x, k], flipping - matches[x, k]) - prior
            if height > highest:
                best, highest = k, height
        flips[x] = -1.0 if 2 * matches[x, best] < flipping else 1.0
        lag, sharpness, slope = period * _LAGS[best], 0.0, 0.0
        step, factor = complex(np.cos(omega[0] * lag), np.sin(omega[0] * lag)), complex(flips[x])
        for f in range(len(omega)):
            factor *= step
            there = factor * cross[x, f]
            sharpness += there.real * omega[f] ** 2
            slope += there.imag * omega[f]
        variances[x] = 1 / max(sharpness, 1 / period**2)
        found[x] = statics[x] + lag - min(max(slope * variances[x], -period / 8), period / 8)
        # Moments about the sharpest traces, as DerSimonian and Laird (1986) estimate a spread.
        trust = 1 / (spread + variances[x]) ** 2
        moment, trusted = moment + trust * (found[x] ** 2 - variances[x]), trusted + trust
    spread = max(moment / trusted, 0.0)
    for x in range(count):
        found[x] = found[x] * spread / (spread + variances[x]) - statics[x]
    return found, flips, spread
