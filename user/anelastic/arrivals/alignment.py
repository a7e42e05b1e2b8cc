"""Statics, polarity and residual moveout, from how well each trace matches its neighbours."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from anelastic.arrivals.neighbours import ROUNDING, mixed, nearness, shared_power, unevenness
from anelastic.compiled import kernel
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import delays, phasor, turn
from anelastic.spectra.segments import pieces, sample_places
from anelastic.vectors import dot, dots, largest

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
    """Hann-windowed spectra at whole cycles a window, in single precision.

    parts: a row a trace, of shape (window, frequency, real or imaginary) made flat. Each spectrum
    has unit power, so that no gain matters, or none where `is_used`, of shape (trace, window), says so.
    """

    parts: Array
    is_used: Array
    frequencies: Array

    @classmethod
    def cut(cls, gather: Gather, times: Array, is_used: Array, half: int, bins: int) -> "Windows":
        """Centred on `times`, of shape (trace, window), and `half` samples either way."""
        places, is_used = sample_places(gather, times), np.full(times.shape, is_used)
        traces, half = np.ascontiguousarray(gather.traces), int(half)
        spectra = _folded(traces, places, is_used, half) @ _hann_transform(half, bins)
        parts = _centred_and_level(spectra, places, is_used, half)
        return cls(parts, is_used, np.arange(1, bins + 1) / (2 * half * gather.dt))


@dataclass(frozen=True)
class Alignment:
    """statics: s, a trace. polarity: ±1, a trace. stretch: what each window's moveout lacked, as a share."""

    windows: Windows
    statics: Array
    polarity: Array
    stretch: Array


@lru_cache(maxsize=16)
def _hann_transform(half: int, bins: int) -> Array:
    """The real part of a spectrum from a window's even part, and the imaginary from its odd part."""
    lags = np.arange(half)
    taper = np.cos(np.pi / 2 * lags / half)[:, None] ** 2 / (1 + (lags == 0))[:, None]
    turns = phasor(-np.outer(lags, np.arange(1, bins + 1) / (2 * half)))
    return np.array([taper * turns.real, taper * turns.imag], np.float32)


@kernel
def _folded(traces: Array, places: Array, is_used: Array, half: int) -> Array:
    """Twice the even and odd parts of the windows that are used."""
    row = 0
    for x in range(len(traces)):
        for w in range(places.shape[1]):
            row += is_used[x, w]
    folded, row = np.empty((2, row, half), np.float32), 0
    for x in range(len(traces)):
        cut = pieces(traces[x : x + 1], places[x], half)
        for w in range(len(cut)):
            if is_used[x, w]:
                for t in range(half):
                    late, early = cut[w, np.uint64(half + t)], cut[w, np.uint64(half - t)]
                    folded[0, row, t], folded[1, row, t] = late + early, late - early
                row += 1
    return folded


@kernel
def _centred_and_level(spectra: Array, places: Array, is_used: Array, half: int) -> Array:
    """The `parts` of `Windows`. A silent window is marked as not used."""
    (count, windows), width, row = places.shape, 2 * spectra.shape[2], 0
    parts = np.zeros((count, windows * width), np.float32)
    for x in range(count):
        for w in range(windows):
            if is_used[x, w]:
                spectrum = parts[x, w * width : (w + 1) * width]
                for f in range(spectra.shape[2]):
                    spectrum[2 * f], spectrum[2 * f + 1] = spectra[0, row, f], spectra[1, row, f]
                level, row = np.sqrt(dot(spectrum, spectrum)), row + 1
                is_used[x, w] = level > 1e-18
                late = (np.rint(places[x, w]) - places[x, w]) / (2 * half)
                _delay(spectrum, late, 1 / level if is_used[x, w] else 0.0)
    return parts


@kernel
def _delay(spectrum: Array, cycles: float, gain: float) -> None:
    """In place, by `cycles` of the first frequency."""
    step, size = np.float32(-cycles), np.float32(gain)
    for f in range(len(spectrum) // 2):
        cosine, sine = turn(step * np.float32(np.int32(f + 1)))
        real, imaginary = size * spectrum[2 * f], size * spectrum[2 * f + 1]
        spectrum[2 * f] = real * cosine - imaginary * sine
        spectrum[2 * f + 1] = real * sine + imaginary * cosine


def align(
    windows: Windows, reach: float, period: float, moveouts: Array | None = None
) -> Alignment:
    """Each trace should match its neighbours, up to `reach` traces away. `moveouts`, of shape
    (trace, window) and in seconds, are those that were taken out and may each be off by a factor.

    Each static is the most probable one, given a spread of statics that is itself estimated. So
    noise alone moves no trace.
    """
    parts, is_used, frequencies = windows.parts.copy(), windows.is_used, windows.frequencies
    trials = delays(period * _LAGS, frequencies).view(np.float32)
    moveouts = np.multiply(0.0 if moveouts is None else moveouts, is_used, order="C")
    found = _align(
        parts, is_used, moveouts, 2 * np.pi * frequencies, trials, float(reach), float(period)
    )
    return Alignment(Windows(parts, is_used, frequencies), *found)


@kernel
def _align(
    parts: Array,
    is_used: Array,
    moveouts: Array,
    omega: Array,
    trials: Array,
    reach: float,
    period: float,
) -> tuple[Array, Array, Array]:
    """Shifts `parts` in place. `trials` are the factors that delay by each of `_LAGS`."""
    (count, windows), width = is_used.shape, trials.shape[1]
    near, total = nearness(is_used, reach), shared_power(parts, parts)
    pairs, counts = np.zeros(windows), np.zeros(windows)
    statics, polarity, stretch = np.zeros(count), np.empty(count), np.zeros(windows)
    for x in range(count):
        polarity[x] = 1
        for w in range(windows):
            pairs[w] += near[x, w]
            counts[w] += is_used[x, w]
    leverage, prior = unevenness(moveouts, near, reach), 1 / _MOVEOUT_ERROR**2
    spread, shifts = (period / 4) ** 2, np.empty(near.shape)
    for _ in range(_MOST_STEPS):
        pilots = mixed(parts, reach)
        weights, telling, bends = _weights(shared_power(parts, pilots), total, pairs, counts, omega)
        cross, slope = _products(parts, pilots, weights, omega, moveouts)
        step, flips, spread = _statics(cross, trials, omega, period, statics, polarity, spread)
        for w in range(windows):
            # A Gauss-Newton step in each window's share of its moveout.
            more = (slope[w] - prior * stretch[w]) / (bends[w] * leverage[w] + prior)
            more = min(max(more, -_MOVEOUT_ERROR), _MOVEOUT_ERROR)
            stretch[w] += more
            for x in range(count):
                shifts[x, w] = step[x] + more * moveouts[x, w]
                if is_used[x, w]:
                    cycles = -omega[0] / (2 * np.pi) * shifts[x, w]
                    _delay(parts[x, w * width : (w + 1) * width], cycles, flips[x])
        is_flipped = False
        for x in range(count):
            statics[x] += step[x]
            polarity[x] *= flips[x]
            is_flipped |= flips[x] < 0
        # Only what differs between neighbours spoils a stack.
        uneven, excess = unevenness(shifts, near, reach), 0.0
        for w in range(windows):
            excess += telling[w] * (uneven[w] / (pairs[w] + ROUNDING) - (_SETTLED * period) ** 2)
        if excess <= 0 and not is_flipped:
            break
    return statics, polarity, stretch


@kernel
def _weights(
    shared: Array, total: Array, pairs: Array, counts: Array, omega: Array
) -> tuple[Array, Array, Array]:
    """The log-likelihood of a shift is Re Σ weight·product·exp(iω·shift), for a pilot that is noisy
    too. Returns the weights, and each window's sum of those times the signal, and times ω² too."""
    bins, weights = len(omega), np.empty(len(total), np.float32)
    telling, bends = np.zeros(len(pairs)), np.zeros(len(pairs))
    for w in range(len(pairs)):
        count, near = counts[w] + 1e-30, pairs[w] + ROUNDING
        least = 1e-4 * largest(total[w * bins : (w + 1) * bins]) / count
        for f in range(bins):
            signal = max(shared[w * bins + f] / near, 0.0)
            noise = max(total[w * bins + f] / count - signal, least) + 1e-30
            weight = 2 * signal / (noise * (signal * near / count + noise)) / _BINS_A_VALUE
            weights[w * bins + f] = weight
            telling[w] += weight * signal
            bends[w] += weight * signal * omega[f] ** 2
    return weights, telling, bends


@kernel
def _products(
    parts: Array, pilots: Array, weights: Array, omega: Array, moveouts: Array
) -> tuple[Array, Array]:
    """The weighted products with the pilots, summed over the windows, and the slope of the
    log-likelihood by each window's stretch."""
    (count, windows), width = moveouts.shape, 2 * len(omega)
    cross, turned = np.zeros((count, width), np.float32), np.zeros((windows, width), np.float32)
    product, slope = np.empty(parts.shape[1], np.float32), np.zeros(windows)
    for x in range(count):
        for k in range(len(weights)):
            real, imaginary = weights[k] * parts[x, 2 * k], weights[k] * parts[x, 2 * k + 1]
            product[2 * k] = real * pilots[x, 2 * k] + imaginary * pilots[x, 2 * k + 1]
            product[2 * k + 1] = imaginary * pilots[x, 2 * k] - real * pilots[x, 2 * k + 1]
        for w in range(windows):
            moveout = np.float32(moveouts[x, w])
            for k in range(width):
                value = product[np.uint64(w * width + k)]
                cross[x, k] += value
                turned[w, k] += moveout * value
    for w in range(windows):
        for f in range(len(omega)):
            slope[w] -= omega[f] * turned[w, 2 * f + 1]
    return cross, slope


@kernel
def _statics(
    cross: Array,
    trials: Array,
    omega: Array,
    period: float,
    statics: Array,
    polarity: Array,
    spread: float,
) -> tuple[Array, Array, float]:
    """Each trace's further shift and flip, and the variance of the statics."""
    count, matches = len(cross), dots(cross, trials)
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
        sharpness, slope = 0.0, 0.0
        for f in range(len(omega)):
            real, imaginary = cross[x, 2 * f], cross[x, 2 * f + 1]
            cosine, sine = trials[best, 2 * f], trials[best, 2 * f + 1]
            sharpness += (real * cosine + imaginary * sine) * omega[f] ** 2
            slope += (imaginary * cosine - real * sine) * omega[f]
        variances[x] = 1 / max(flips[x] * sharpness, 1 / period**2)
        past = min(max(flips[x] * slope * variances[x], -period / 8), period / 8)
        found[x] = statics[x] + period * _LAGS[best] - past
        # Moments about the sharpest traces, as DerSimonian and Laird (1986) estimate a spread.
        trust = 1 / (spread + variances[x]) ** 2
        moment, trusted = moment + trust * (found[x] ** 2 - variances[x]), trusted + trust
    spread = max(moment / trusted, 0.0)
    for x in range(count):
        found[x] = found[x] * spread / (spread + variances[x]) - statics[x]
    return found, flips, spread
