"""The band and the weights of a surface, from its signal, its noise and its misfit."""

import numpy as np

from anelastic.gather import Array
from anelastic.spectra.fourier import median

# A pair of limits is where a frequency starts to fade from the band, and where it is gone.
# Variances of a log ratio. At 0.1 noise has a fifth of the power, and biases a logarithm by 0.002.
_NOISY = (0.05, 0.1)
# In poor data they are multiples of the least variance, up to a cap; past 0.8 there is no signal.
_TIMES_LEAST, _CAP, _HOPELESS = (2.0, 5.0), (0.9, 1.5), 0.8
# Among many reflections, most of what differs between traces has suffered the loss as well.
_NOISY_IN_TEXTURE = (0.6, 1.2)
# Peak power over power; the long windows of a train of reflections reach ten times further.
_WEAKEST = (3e3, 1e4)
# Shares of the peak power over which the band opens at its low end.
_RISING = (0.02, 0.2)
# Interference doubles at this share of the peak power, and at this one of the dominant frequency.
_WEAK, _LOW = 0.01, 0.5
# No log ratio is trusted to better than 1%.
_LEAST_VARIANCE = 1e-4
# Noise seldom gives a row more than this multiple of the median row's misfit.
_SPOILT_MISFIT = 3.0
# Spectra that only set weights are smoothed over this share of the dominant frequency.
_SMOOTHING = 0.2


def smooth_power(log_amplitude: Array, frequencies: Array, dominant: float) -> Array:
    """Power as a level a row times a smooth shape, so that no cell is weighted by its own noise."""
    power = np.exp(2 * log_amplitude)
    levels = power.mean(axis=1, keepdims=True) + 1e-300
    shape = np.log((power / levels).mean(axis=0) + 1e-30)
    return levels * np.exp(shape @ smoother(frequencies, dominant))


def gaussian_smoother(frequencies: Array, width: float) -> Array:
    """A matrix to apply from the right."""
    kernel = np.exp(-0.5 * (np.subtract.outer(frequencies, frequencies) / width) ** 2)
    return kernel / kernel.sum(axis=0)


def smoother(frequencies: Array, dominant: float) -> Array:
    """Fits a line around each frequency, so that a loss, which is a line in the logarithm, passes."""
    kernel = gaussian_smoother(frequencies, _SMOOTHING * dominant)
    apart = frequencies[:, None] - frequencies @ kernel
    variance = (kernel * apart**2).sum(axis=0) + 1e-300
    return kernel * (1 + apart * (frequencies - frequencies @ kernel) / variance)


def weakness(powers: list[Array]) -> Array:
    """At each frequency, the arrivals' mean of peak power over power."""
    return np.mean([power[0].max() / power[0] for power in powers], axis=0)


def band_taper(noise: Array, weak: Array, texture: float) -> Array:
    """1 at the best frequency, and falling from there as noise rises, never to rise again."""
    typical = 1 / (1 / (noise + 1e-30)).mean(axis=0)
    best = typical[weak < 1 / _WEAK].min(initial=np.inf)
    if best > _HOPELESS:
        return np.zeros_like(typical)
    # Poor data still get a band, and the error that goes with it.
    limits = np.maximum(_NOISY, np.minimum(np.multiply(_TIMES_LEAST, best), _CAP))
    limits = np.maximum(limits, texture * np.array(_NOISY_IN_TEXTURE))
    taper = np.interp(typical, limits, (1, 0)) * np.interp(
        np.log10(weak) - texture, np.log10(_WEAKEST), (1, 0)
    )
    peak = int((taper / weak).argmax())
    falling = np.minimum.accumulate
    return np.r_[falling(taper[peak::-1])[:0:-1], falling(taper[peak:])]


def low_cut(log_amplitudes: list[Array]) -> Array:
    """Rises from 0 to 1 with the spectra; below that, a window sees only what leaks into it."""
    power = np.exp(
        2 * (np.array(log_amplitudes) - np.max(log_amplitudes, axis=2, keepdims=True))
    ).mean(axis=(0, 1))
    risen = np.maximum.accumulate(power) / power.max()
    return np.interp(np.log(risen + 1e-30), np.log(_RISING), (0, 1))


def interference_shape(weak: Array, frequencies: Array, dominant: float) -> Array:
    """How the variance that other events cause varies with frequency.

    It grows where an arrival is weak, and at low frequencies, which windows and stacks
    separate least.
    """
    return (1 + _WEAK * weak) * (
        1 + (_LOW * dominant / np.maximum(frequencies, 0.1 * dominant)) ** 4
    )


def interference_level(residuals: Array, weights: Array, noise: Array, shape: Array) -> float:
    """The factor on `shape` that explains the misfit which noise does not."""
    excess = (weights * (residuals**2 - noise)).sum() / (weights * shape).sum()
    return max(float(excess), _LEAST_VARIANCE)


def row_trust(residuals: Array, weights: Array) -> Array:
    """A factor a row, as a column, that turns down those that a crossing event spoils."""
    misfit = (weights * residuals**2).sum(axis=1)
    limit = _SPOILT_MISFIT * median(misfit) + 1e-300
    return (limit / np.maximum(misfit, limit))[:, None]
