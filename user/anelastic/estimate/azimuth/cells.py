"""A superbin's power, a cell a trace and frequency: its band, its weights and each trace's tilt."""

from dataclasses import dataclass

import numpy as np

from anelastic.estimate.azimuth.spectra import tilt_gains
from anelastic.estimate.ratio.measure import BandOptions
from anelastic.estimate.ratio.surface import FEWEST_FREQUENCIES, row_means
from anelastic.estimate.ratio.weights import interference_shape
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array
from anelastic.spectra.windows import noise_correlation

BENDS = 2
# The band's limits: signal over noise, and shares of the peak power at the low and high ends.
_LEAST_CLEAR, _LEAST_LOW, _LEAST_HIGH = 0.5, 0.02, 1e-3
# Noise that was aligned as if it were an event can seem this clear.
_ONLY_NOISE = 2.0
# No log amplitude is trusted to better than 1%, and no trace's tilt to better than a fifth of that.
_LEAST_VARIANCE, _TRACE_SHARE = 1e-4, 0.04
# Noise lifts the mean of ln(power) by the exponential integral E₁(signal/noise).
_LOG_CLEAR, _STEP = np.linspace(-7, 3, 401, retstep=True)
_LOG_FLOOR = _STEP * np.cumsum(np.exp(-np.exp(_LOG_CLEAR[::-1] + _STEP / 2)))[::-1]


@dataclass(frozen=True)
class Tilts:
    """scores: each trace's t* beyond the trial's, then its bends. variances: of the first.
    expected: the power that the trial predicts.
    """

    scores: Array
    variances: Array
    expected: Array


class Cells:
    """signal and noise are a typical trace's power; clearness is each trace's signal over noise."""

    def __init__(
        self,
        power: Array,
        noise: Array,
        frequencies: Array,
        durations: Array,
        period: float,
        options: BandOptions,
    ) -> None:
        noise = noise + 1e-12 * power.max(axis=1, keepdims=True)
        loudness = power.sum(axis=1, keepdims=True)
        self._clean = (power - noise) / loudness
        self._log_power = np.log(power / loudness)
        self._correlation = noise_correlation(frequencies, durations)
        self._hiss, self._loudness = noise / loudness, loudness

        hiss = self._hiss.sum(axis=1)
        self.clearness = 1 / np.maximum(hiss, np.median(hiss))
        self.signal = np.maximum(np.average(self._clean, 0, self.clearness), 1e-12)
        self.noise = np.average(self._hiss, 0, self.clearness)
        self.band = self._band(len(power), options)
        weak = self.signal[self.band > 0].max() / self.signal
        self._floor = _LEAST_VARIANCE * interference_shape(weak, frequencies, 1 / period)

    def tilts(self, model: Array, rates: Array, trust: Array) -> Tilts:
        """`model` is each trace's power, but for its level and a spectrum that all share."""
        weights = self.band / (_log_variance(self.noise / self.signal) + self._floor)
        shape = model * self.signal / np.average(model / model.mean(axis=1)[:, None], 0, trust)
        for _ in range(2):
            levels = self._levels(shape, weights * self.signal / shape.mean(axis=0))
            shared = trust @ (self._clean / levels) / (trust @ shape)
            shape = shape * np.where(self.band > 0, np.maximum(shared, 0.1), 1)
        # A trace's own noise must not set its weights, so they take it to be of typical clearness.
        hiss = self._hiss / self._hiss.sum(axis=1, keepdims=True)
        typical = np.median(self._hiss.sum(axis=1, keepdims=True) / levels)
        weights = self.band / (_log_variance(typical * hiss / shape) + self._floor)
        expected = shape * self._levels(shape, weights * self.signal / shape)
        gains = tilt_gains(rates, weights, 1 + BENDS)
        scores = (gains * self._misses(expected, weights, trust)).sum(axis=2)
        spread = gains[0] * np.sqrt(
            _log_variance(self._hiss / expected) + _TRACE_SHARE * self._floor
        )
        variances = (spread @ self._correlation * spread).sum(axis=1)
        return Tilts(scores, variances, expected * self._loudness)

    def _misses(self, expected: Array, weights: Array, trust: Array) -> Array:
        """ln(amplitude/expected), freed of the floor that noise puts under a weak spectrum."""
        clear = np.maximum(expected / self._hiss, 1e-3)
        floor = np.interp(np.log(clear), _LOG_CLEAR, _LOG_FLOOR)
        misses = 0.5 * (self._log_power - np.log(expected) - floor) / -np.expm1(-clear)
        misses -= row_means(misses, weights)
        return misses - np.average(misses, 0, trust[:, None] * weights + 1e-300)

    def _levels(self, shape: Array, weights: Array) -> Array:
        """A column; a trace with no signal to speak of gets a little, and so next to no weight."""
        weights = np.broadcast_to(weights / self.signal, shape.shape)
        found = np.maximum(row_means(self._clean, weights), 0.1 * row_means(self._hiss, weights))
        return found / row_means(shape, weights)

    def _band(self, traces: int, options: BandOptions) -> Array:
        is_clear = self.signal > (_LEAST_CLEAR + 3 / np.sqrt(traces)) * self.noise
        if not (is_clear & (self.signal > _ONLY_NOISE * self.noise)).any():
            raise Unmeasurable(Flag.NO_BAND)
        peak = int((self.signal * is_clear).argmax())
        is_below = np.arange(len(is_clear)) <= peak
        is_strong = self.signal > self.signal[peak] * np.where(is_below, _LEAST_LOW, _LEAST_HIGH)
        is_given = np.where(is_below, options.fmin is not None, options.fmax is not None)
        band = is_given | (is_clear & is_strong)
        if band.sum() < FEWEST_FREQUENCIES:
            raise Unmeasurable(Flag.NO_BAND)
        return band.astype(float)


def _log_variance(noise_over_signal: Array) -> Array:
    """Of a log amplitude as `_misses` gives it, to within about 20%."""
    return noise_over_signal * (0.5 + 0.4 * noise_over_signal)
