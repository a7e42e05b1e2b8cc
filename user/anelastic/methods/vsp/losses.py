"""The loss t* of each level against the pilot, by four measures of how their spectra differ.

The pilot is given each level's loss, so only a small tilt is left to measure. To first order in
that tilt, each classic measure is a weighted slope of the log ratio. With A the amplitude, the
centroid's shift weighs by A, a least-squares match by A², and the peak's shift by the tip of A.
"""

from dataclasses import dataclass, fields

import numpy as np

from anelastic.arrivals.beams import stack_noise
from anelastic.arrivals.screening import among_neighbours
from anelastic.errors import InputError
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.loss.levels import measure_levels
from anelastic.loss.pairs import Pairs, Surface, row_influence, row_means
from anelastic.loss.ratio import FREQUENCY_COUNT, HIGHEST
from anelastic.loss.rows import row_losses
from anelastic.methods.vsp.levels import Levels
from anelastic.methods.vsp.options import Method, VspOptions
from anelastic.methods.vsp.picking import pulse_period
from anelastic.methods.vsp.recording import FEWEST_LEVELS
from anelastic.methods.vsp.wavefield import LONGEST_WINDOW, Wavefield, shared_energy
from anelastic.spectra.segments import cut_segments
from anelastic.spectra.tapers import Spectrum, pulse_tapers
from anelastic.spectra.windows import noise_correlation

# The power of the amplitude that each weighs by; the tip falls to half at 0.4 dB below the peak.
_POWERS: dict[Method, int] = {"centroid": 1, "peak": 16, "match": 2}
METHODS: tuple[Method, ...] = ("ratio", *_POWERS)
# Periods that hold a pulse in the part of the taper that is near its top.
_PERIODS = {"fourier": 4.0, "multitaper": 5.0}
_HELD = 0.8  # of the pulse's energy
_BENDS = 3
_EARLY = 5.0  # periods before the pulse from which noise is measured


@dataclass(frozen=True)
class Losses:
    """tstar: s, up to a constant, and `noise` its variance. influence: its change with each cell.

    bends, of shape (level, order): the parabola, cubic and so on in each log ratio, in the unit of
    t*. Loss has none, so they sample what else shapes the spectra. `bend_noise` is their variance.
    per_bend: the t* that comes with a unit of parabola if a resonance above the band made it, as f².
    """

    tstar: Array
    noise: Array
    influence: Array
    bends: Array
    bend_noise: Array
    per_bend: Array

    def select(self, which: Array) -> "Losses":
        return Losses(*(getattr(self, each.name)[which] for each in fields(self)))

    @property
    def interference(self) -> Array:
        """The variance of t* that each level's bends imply."""
        return np.maximum((self.bends**2 - self.bend_noise).mean(axis=1), 0)


@dataclass(frozen=True)
class Spectra:
    """amplitude: of each level's modelled pulse, up to 1. length: of the window, s."""

    surface: Surface
    amplitude: Array
    length: float
    unexplained: Array

    def losses(self, method: Method) -> Losses:
        surface, weights = self.surface, self.surface.weights
        if method != "ratio":
            # The ratio's weights fade where the signal is lost, and that is the band.
            band = np.minimum(weights / (0.1 * weights.max(axis=1, keepdims=True) + 1e-300), 1)
            amplitude = band * self.amplitude
            tip = amplitude / (amplitude.max(axis=1, keepdims=True) + 1e-300)
            weights = tip ** _POWERS[method]
        rows = row_losses(surface, weights)
        influence = row_influence(surface.seen_frequencies, weights)[0]
        bending = _bending(surface)
        noisy = bending * np.sqrt(surface.noise)[:, None]
        across = noise_correlation(surface.frequencies, surface.durations)
        square = surface.seen_frequencies**2
        return Losses(
            rows.tstar,
            np.diagonal(rows.from_noise),
            influence,
            (bending * surface.log_ratio[:, None]).sum(axis=2),
            (noisy @ across * noisy).sum(axis=2),
            (influence * square).sum(axis=1) / ((bending[:, 0] * square).sum(axis=1) + 1e-300),
        )


def window_length(levels: Levels, options: VspOptions) -> float:
    """By default from the top levels, whose pulse the loss in the well has not yet drawn out."""
    period, top = levels.period, slice(len(levels.times) // 5 + 1)
    if options.length and not period <= options.length <= LONGEST_WINDOW * period:
        raise InputError(
            f"length={options.length:g} must be from 1 to {LONGEST_WINDOW:g} dominant periods "
            f"of {period:.3g} s"
        )
    if options.length:
        return options.length
    gather, times = levels.gather.select(top), levels.times[top]
    shortest = _PERIODS[options.spectrum] * min(pulse_period(gather, times), period)
    # The flat middle half of the taper is to hold a pulse that rings, or the cut would shape it.
    half = int(LONGEST_WINDOW / 2 * period / gather.dt)
    segments = cut_segments(levels.gather, levels.times, half)
    power = (segments / (np.linalg.norm(segments, axis=1, keepdims=True) + 1e-30)).sum(axis=0) ** 2
    held = np.cumsum(power[half:] + power[half::-1]) - power[half]
    reach = gather.dt * np.interp(_HELD * held[-1], held, np.arange(half + 1))
    return float(np.clip(4 * reach, shortest, LONGEST_WINDOW * period))


def frequencies_for(field: Wavefield, options: VspOptions) -> Array:
    highest = options.fmax or min(HIGHEST / field.period, 0.45 / field.dt)
    lowest = min(1 / field.period, highest) / 8 if options.fmin is None else options.fmin
    if lowest >= highest:
        raise Unmeasurable(Flag.NO_BAND)
    return np.linspace(max(lowest, highest / 100), highest, FREQUENCY_COUNT)


def measure_spectra(
    field: Wavefield, length: float, frequencies: Array, spectrum: Spectrum
) -> Spectra:
    tapers = pulse_tapers(spectrum, int(length / 2 / field.dt))
    surface, amplitude = measure_levels(
        _pairs(field, length), field.tstar, tapers, frequencies, field.period
    )
    return Spectra(
        surface, amplitude, length, shared_energy(field.misfit[:, np.abs(field.lags) < length])
    )


def _pairs(field: Wavefield, length: float) -> Pairs:
    """Noise is what a level does not share with its neighbours, before the first break if the
    record reaches back that far. The pilot has none."""
    sizes = np.linalg.norm(field.direct, axis=1, keepdims=True)
    is_early = (field.lags > -_EARLY * field.period) & (field.lags < -field.period)
    known = np.flatnonzero(field.times - _EARLY * field.period >= field.start)
    if len(known) < FEWEST_LEVELS:
        is_early, known = np.abs(field.lags) < length, np.arange(len(sizes))
    spectrum, gains = stack_noise(field.misfit[known][:, is_early], np.eye(len(known)))
    gains = np.interp(np.arange(len(sizes)), known, among_neighbours(np.diagonal(gains)))
    return Pairs(
        field.lossless / sizes,
        field.downgoing / sizes,
        field.dt,
        field.times - field.times.min() + field.period,
        field.depths,
        length / 2,
        np.array([spectrum, spectrum]),
        np.outer([0, 1], gains),
        np.eye(len(sizes)),
    )


def _bending(surface: Surface) -> Array:
    """Coefficients of shape (level, order, frequency), orthogonal to those of t* and as large."""
    seen, weights = surface.seen_frequencies, surface.weights
    spread = (seen - row_means(seen, weights)) / seen.max()
    root = np.sqrt(weights)[..., None]
    basis, sizes = np.linalg.qr(root * spread[..., None] ** np.arange(_BENDS + 2))
    basis *= root * np.sign(np.diagonal(sizes, axis1=1, axis2=2))[:, None]
    leverage = row_influence(seen, weights)[1]
    return basis[..., 2:].swapaxes(1, 2) / np.sqrt(leverage + 1e-300)[:, None, None]
