"""The windowed spectrum of each level beside the pilot's, with weights and errors.

The pilot passes through each level's trial loss before the window, so the window does the same to
both. Weights come from noise and misfit relative to the signal, which more loss does not change.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.estimate.ratio.lossy import LossySpectra
from anelastic.estimate.ratio.surface import FEWEST_FREQUENCIES, row_means
from anelastic.estimate.ratio.weights import gaussian_smoother
from anelastic.estimate.vsp.noise import noise_before
from anelastic.estimate.vsp.options import SpectrumOptions
from anelastic.estimate.vsp.wavefield import LONGEST_WINDOW, Wavefield
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import envelope
from anelastic.spectra.noise import windowed_noise
from anelastic.spectra.segments import cut_segments
from anelastic.spectra.tapers import pulse_tapers, taper_kernel
from anelastic.spectra.windows import apply_kernel

_FREQUENCY_COUNT = 48
_RANGE = (0.2, 4.5)  # of the frequencies tried, over the dominant one
# Pairs of limits, where a cell starts to fade and where it is gone: the variance that noise gives
# its logarithm; peak power over power; and how far off the power that the window lets in comes
# from, in steps of 1/length.
_NOISY, _WEAKEST, _LEAKED = (0.1, 0.25), (1e2, 5e3), (1.0, 2.0)
_LEAST_VARIANCE = 1e-7
# Between these shares of unexplained energy, the weights turn into those for a strong coda.
_CODA = (0.02, 0.06)
# A level's correlation with its modelled pulse: below the first it holds no direct wave.
LIKENESS = (0.5, 0.8)
# The window's length in periods, at these heights of the pulse's tail over its peak.
_RINGING, _PERIODS = (0.12, 0.25), {"fourier": (3.0, 5.5), "multitaper": (4.0, 6.0)}


@dataclass(frozen=True)
class LevelSpectra:
    """The window's length, and planes of shape (level, frequency).

    observed, modelled: ln(amplitude) of the level, and of the pilot after the loss `trial`.
    removed: what the separated waves added to `observed`.
    seen: the frequency that the window effectively sees. band: from 0 outside to 1 inside.
    variance: of `observed`, of which `noise` is random. correlation: between frequencies.
    """

    length: float
    frequencies: Array
    trial: Array
    observed: Array
    modelled: Array
    removed: Array
    seen: Array
    band: Array
    variance: Array
    noise: Array
    correlation: Array

    @property
    def weights(self) -> Array:
        return self.band / self.variance

    @property
    def is_usable(self) -> Array:
        return np.count_nonzero(self.band > 0.2, axis=1) >= FEWEST_FREQUENCIES


def window_length(levels: Gather, times: Array, period: float, options: SpectrumOptions) -> float:
    """Short for a lone pulse. One that rings gets more, or the result would hang on the cut."""
    if options.length:
        if not period <= options.length <= LONGEST_WINDOW * period:
            raise InputError(
                f"length={options.length:g} must be from 1 to {LONGEST_WINDOW:g} dominant periods "
                f"of {period:.3g} s"
            )
        return options.length
    half = int(3 * period / levels.dt)
    segments = cut_segments(levels, times, half)
    heights = envelope((segments / (np.linalg.norm(segments, axis=1)[:, None] + 1e-30)).sum(axis=0))
    ringing = heights[half + half // 3 : 2 * half - half // 3].mean() / (heights.max() + 1e-30)
    return period * float(np.interp(ringing, _RINGING, _PERIODS[options.spectrum]))


def measure_spectra(
    field: Wavefield,
    levels: Gather,
    length: float,
    options: SpectrumOptions,
    like: LevelSpectra | None = None,
) -> LevelSpectra:
    """With `like`, its frequencies and weights are used, so that the two can be compared."""
    tapers = pulse_tapers(options.spectrum, int(length / 2 / field.dt))
    frequencies = like.frequencies if like else _frequencies(field, options)
    kernel = taper_kernel(tapers, frequencies, field.dt)

    def spectra_after(segments: Array, tstar: Array) -> tuple[Array, Array]:
        lossy = LossySpectra(segments, field.dt, kernel, 1 / field.period)
        lossy.smoother = np.tile(np.eye(len(frequencies)), (len(tapers), 1))
        logarithm, seen = lossy.after(tstar)
        return logarithm.real, seen.real

    observed = spectra_after(field.downgoing, 0 * field.tstar)[0]
    removed = spectra_after(field.recorded, 0 * field.tstar)[0] - observed
    modelled, seen = spectra_after(field.lossless, field.tstar)
    correlation = _correlation(field, kernel, len(tapers))
    if like:
        band, variance, noise = like.band, like.variance, like.noise
    else:
        noise = 0.5 * _noise_power(field, levels, frequencies, tapers) / np.exp(2 * modelled)
        leakage = np.abs(seen - frequencies) * tapers.shape[1] * field.dt
        weakness = 2 * (modelled.max(axis=1, keepdims=True) - modelled)
        band = _band(noise, weakness, leakage, options)
        share = np.interp(field.clutter, _CODA, (0, 1))
        variance = _variance(observed - modelled, seen, band, noise, frequencies) ** (1 - share)
        variance *= (noise + _coda_variance(observed, modelled, seen, band)) ** share
        # A level fades before it is left out, or the result would jump as it goes.
        trust = np.interp(field.likeness, LIKENESS, (0.01, 1))
        variance = variance * np.maximum(np.median(trust) / trust, 1)[:, None]
    modelled = modelled + shared_misfit(observed - modelled, seen, band / variance)
    return LevelSpectra(
        length,
        frequencies,
        field.tstar,
        observed,
        modelled,
        removed,
        seen,
        band,
        variance,
        noise,
        correlation,
    )


def relative_amplitude(logarithm: Array) -> Array:
    return np.exp(logarithm - logarithm.max(axis=1, keepdims=True))


def line_residual_makers(seen: Array, weights: Array) -> Array:
    """For each level, the matrix that takes a weighted line in frequency out of its spectrum."""
    spread = seen - row_means(seen, weights)
    makers = np.tile(np.eye(seen.shape[1]), (len(seen), 1, 1))
    for shape in (np.ones_like(seen), spread):
        influence = weights * shape / ((weights * shape**2).sum(axis=1, keepdims=True) + 1e-300)
        makers -= shape[:, :, None] * influence[:, None, :]
    return makers


def shared_influence(seen: Array, weights: Array) -> Array:
    """Matrices, one a level, whose products with the log ratios add up to the pilot's own error.

    Where levels differ in band, that error would otherwise pass for loss. It has no line in it.
    """
    normal = weights[:, :, None] * line_residual_makers(seen, weights)
    total = weights.sum(axis=0)
    mean_seen = (weights * seen).sum(axis=0) / (total + 1e-300)
    no_line = line_residual_makers(mean_seen[None], total[None])[0]
    reduced = no_line.T @ normal.sum(axis=0) @ no_line + np.diag(1e-6 * total + 1e-9 * total.max())
    return no_line @ np.linalg.solve(reduced, no_line.T) @ normal


def shared_misfit(ratio: Array, seen: Array, weights: Array) -> Array:
    return np.einsum("lfg,lg->f", shared_influence(seen, weights), ratio)


def _frequencies(field: Wavefield, options: SpectrumOptions) -> Array:
    highest = options.fmax or min(_RANGE[1] / field.period, 0.45 / field.dt)
    lowest = min(_RANGE[0] / field.period, highest / 4) if options.fmin is None else options.fmin
    if lowest >= highest:
        raise Unmeasurable(Flag.NO_BAND)
    return np.linspace(max(lowest, 0.01 * highest), highest, _FREQUENCY_COUNT)


def _correlation(field: Wavefield, kernel: Array, taper_count: int) -> Array:
    """Of the changes that white noise makes to ln(amplitude), for the pilot's own waveform."""
    pulse = field.lossless[len(field.lossless) // 2]
    spectrum = apply_kernel(pulse / np.abs(pulse).max(), kernel)
    gains = (kernel * spectrum.conj()).real.reshape(len(kernel), taper_count, -1).sum(axis=1)
    gains = gains / (np.linalg.norm(gains, axis=0) + 1e-30)
    return (gains.T @ gains).astype(float)


def _noise_power(field: Wavefield, levels: Gather, frequencies: Array, tapers: Array) -> Array:
    ends = field.times - 1.5 * field.period
    shape, strengths = noise_before(levels, ends, 2 * tapers.shape[1])
    # Only the taper that the pulse shows through most passes noise on to its amplitude.
    return np.outer(strengths, windowed_noise(shape, field.dt, frequencies, tapers[:1].T))


def _band(noise: Array, weakness: Array, leakage: Array, options: SpectrumOptions) -> Array:
    """A band that the user gave in full is narrowed by noise alone."""
    band = np.interp(noise, _NOISY, (1, 0))
    if options.fmin is None or options.fmax is None:
        band *= np.interp(weakness, np.log(_WEAKEST), (1, 0)) * np.interp(leakage, _LEAKED, (1, 0))
    if not band.any():
        raise Unmeasurable(Flag.NO_BAND)
    return band


def _variance(ratio: Array, seen: Array, band: Array, noise: Array, frequencies: Array) -> Array:
    """Noise, plus interference as the misfit shows it: a factor a level times one a frequency."""
    across = gaussian_smoother(frequencies, 0.04 * np.ptp(frequencies))
    variance = noise + 1e-3
    by_level = np.ones((len(ratio), 1))
    for _ in range(3):
        weights = band / variance
        makers = line_residual_makers(seen, weights)
        left = np.einsum("lfg,lg->lf", makers, ratio - shared_misfit(ratio, seen, weights))
        # A line hugs the cells that weigh most, so their misfit understates their error.
        excess = left**2 - noise * 0.7
        votes = band * (by_level / variance) ** 2
        votes /= votes.max(axis=0) + 1e-300
        by_frequency = (votes * excess / by_level).sum(axis=0) / (votes.sum(axis=0) + 1e-300)
        by_frequency = np.maximum(by_frequency, 0) + _LEAST_VARIANCE
        by_frequency = np.exp(np.log(by_frequency) @ across)
        by_frequency += np.median(by_frequency[band.mean(axis=0) >= 0.5 * band.mean(axis=0).max()])
        votes = band * (by_frequency / variance) ** 2
        by_level = np.maximum(row_means(excess / by_frequency, votes), 0)
        by_level = by_level + np.median(by_level) + 1e-2
        variance = noise + by_level * by_frequency + _LEAST_VARIANCE
    return variance


def _coda_variance(observed: Array, modelled: Array, seen: Array, band: Array) -> Array:
    """Other waves add to the pulse, so they move its logarithm most where it is weak.

    Notches and band edges, which shift with the least change of the coda, then count little.
    """
    power = relative_amplitude(observed) * relative_amplitude(modelled) + _LEAST_VARIANCE
    left = np.einsum("lfg,lg->lf", line_residual_makers(seen, band * power), observed - modelled)
    return (np.median(row_means(power * left**2, band)) + _LEAST_VARIANCE) / power
