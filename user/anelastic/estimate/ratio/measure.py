"""From pairs of arrivals to a weighted log-ratio surface, free of the window's bias."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.estimate.ratio import weights as weighting
from anelastic.estimate.ratio.surface import FEWEST_FREQUENCIES, Pairs, Surface
from anelastic.estimate.ratio.trial import TrialRatio
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, check_below_nyquist
from anelastic.options import Options, option
from anelastic.spectra.noise import noise_spectrum, windowed_noise
from anelastic.spectra.segments import dominant_frequency
from anelastic.spectra.windows import Transform, Window

FREQUENCY_COUNT = 48
# For lone pulses and for trains, whose strongest notch-free peak may lie low in their band.
_HIGHEST_OVER_DOMINANT = (3.5, 4.5)
_FIRST_INTERFERENCE = 0.01
# A train of reflections has its power averaged over this share of the band.
_SMOOTHING = 0.2
# The variance of the log ratio of two random spectra's amplitudes.
_RANDOM_VARIANCE = np.pi**2 / 12


@dataclass(frozen=True, kw_only=True)
class BandOptions(Options):
    fmin: float | None = option(
        None, "lowest frequency; default: from signal and noise", "Hz", at_least=0
    )
    fmax: float | None = option(
        None, "highest frequency; default: from signal and noise", "Hz", above=0
    )

    def check(self) -> None:
        if self.fmin is not None and self.fmax is not None and self.fmin >= self.fmax:
            raise InputError(f"fmin={self.fmin:g} must be below fmax={self.fmax:g}")

    def check_sampling(self, dt: float) -> None:
        check_below_nyquist("fmin", self.fmin, dt)
        check_below_nyquist("fmax", self.fmax, dt)


@dataclass(frozen=True, kw_only=True)
class RatioOptions(BandOptions):
    transform: Transform = option(
        "stransform", "how spectra are measured; fourier is a Hamming window"
    )
    width: float = option(
        4.0,
        "standard deviation of the S-transform's window; Stockwell's is 1",
        "periods",
        at_least=0.2,
    )
    debias: bool = option(True, "remove the window's bias; n gives the textbook ratio")
    dispersion: bool = option(True, "the loss comes with constant-Q dispersion, as it does in rock")
    weight: Literal["noise", "uniform"] = option("noise", "by signal and noise, or all cells alike")


def measure_surface(pairs: Pairs, options: RatioOptions) -> Surface:
    options.check_sampling(pairs.dt)
    window = Window(options.transform, pairs.half_length, options.width)
    half, middle = window.half_samples(pairs.dt), pairs.target.shape[1] // 2
    inner = np.concatenate([pairs.reference, pairs.target])[:, middle - half : middle + half + 1]
    dominant = dominant_frequency(inner, pairs.dt)
    frequencies = _frequencies(dominant, pairs.texture, pairs.dt, options)
    if (options.fmin or options.fmax) and _is_silent(inner, pairs.dt, frequencies):
        raise Unmeasurable(Flag.NO_BAND)
    ratio = TrialRatio(
        pairs, window.kernel(frequencies, pairs.dt), frequencies, dominant, options.dispersion
    )
    powers = [weighting.smooth_power(each, frequencies, dominant) for each in ratio.log_amplitudes]
    weak = weighting.weakness(powers)
    noise = _noise_variances(pairs, powers, window, frequencies, dominant)
    band = _with_given_limits(
        weighting.band_taper(noise, weak, pairs.texture) * weighting.low_cut(ratio.log_amplitudes),
        pairs.texture,
        options,
    )
    if np.count_nonzero(band) < FEWEST_FREQUENCIES:
        raise Unmeasurable(Flag.NO_BAND)

    spanned = np.sqrt(12 * np.cov(frequencies, aweights=band, bias=True))
    smoothing = float(pairs.texture * _SMOOTHING * spanned) if options.debias else 0.0
    unsmoothed = window.durations(frequencies, pairs.dt)
    durations = (unsmoothed**-2 + 2 * (2 * np.pi * smoothing) ** 2) ** -0.5
    noise *= durations / unsmoothed
    texture = pairs.texture**2 * _RANDOM_VARIANCE * durations / unsmoothed
    if smoothing:
        ratio.average_power(weighting.gaussian_smoother(frequencies, smoothing), powers[1][0])
    if options.weight == "uniform":
        weights = (band > 0) * np.ones_like(noise)
    else:
        # What the rows share does not average out, and so weighs as much as all their noise.
        known = noise + texture.mean() * len(noise) ** 2 / pairs.row_correlation.sum()
        shape = weighting.interference_shape(weak, frequencies, dominant) ** (1 - pairs.texture)
        weights = band / (known + _FIRST_INTERFERENCE * shape)
        residuals = (
            ratio.settle(weights, tolerance=0.2) if options.debias else ratio.solve(weights)[1]
        )
        weights = band / (
            known + shape * weighting.interference_level(residuals, weights, known, shape)
        )
        weights *= weighting.row_trust(residuals, weights) ** (1 - pairs.texture)
    if options.debias:
        ratio.settle(weights, tolerance=0.02)
    return Surface(
        *ratio.planes(),
        weights,
        noise,
        texture,
        frequencies,
        durations,
        pairs.delays,
        pairs.positions,
        pairs.row_correlation,
        pairs.avo_phase,
    )


def _noise_variances(
    pairs: Pairs, powers: list[Array], window: Window, frequencies: Array, dominant: float
) -> Array:
    """Of each cell's log ratio: half of each arrival's noise power over its signal power."""
    tapers = window.tapers(frequencies, pairs.dt)
    smoother = weighting.smoother(frequencies, dominant)
    variances = np.zeros_like(powers[0])
    for power, spectrum, gains in zip(powers, pairs.noise_spectra, pairs.noise_gains, strict=True):
        level = np.log(windowed_noise(spectrum, pairs.dt, frequencies, tapers) + 1e-300)
        share = np.outer(gains, np.exp(level @ smoother)) / power
        variances += 0.5 * share / np.maximum(1 - share, 0.5)
    return variances


def _with_given_limits(band: Array, texture: float, options: BandOptions) -> Array:
    """A limit that the user gave ends the list of frequencies, so the band runs out to it.

    Lone pulses still count for little where noise hides them.
    """
    is_below = np.arange(len(band)) <= band.argmax()
    is_given = np.where(is_below, options.fmin is not None, options.fmax is not None)
    return np.where(is_given, np.maximum(band, max(texture, 0.01)), band) if band.any() else band


def _is_silent(segments: Array, dt: float, frequencies: Array) -> bool:
    """Whether these frequencies lie 40 dB below the spectrum's peak."""
    power = noise_spectrum(segments)
    inside = np.interp(frequencies, np.linspace(0, 0.5 / dt, len(power)), power)
    return bool(inside.max() < 1e-4 * power.max())


def _frequencies(dominant: float, texture: float, dt: float, options: BandOptions) -> Array:
    highest = options.fmax or min(
        float(np.interp(texture, (0, 1), _HIGHEST_OVER_DOMINANT)) * dominant, 0.45 / dt
    )
    lowest = min(dominant, highest) / 8 if options.fmin is None else options.fmin
    if lowest >= highest:
        raise Unmeasurable(Flag.NO_BAND)
    return np.linspace(lowest, highest, FREQUENCY_COUNT)
