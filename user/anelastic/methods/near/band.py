"""The band in which energies are compared, and its division into parts."""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.loss.options import BandOptions
from anelastic.modeling.wavelets import Wavelet
from anelastic.spectra.tapers import flat_top

PARTS = 3
_LEAST_POWER = 2e-3  # of the peak's


@dataclass(frozen=True)
class Band:
    """`centre` is the mean frequency of the data within it."""

    low: float
    high: float
    centre: float

    def high_cut(self, frequency: Array) -> Array:
        """Nothing passes above `high`, so nothing above it need be modelled."""
        return fade(frequency, self.high - (self.high - self.low) / 4, self.high)

    def low_cut(self, frequency: Array) -> Array:
        return fade(frequency, 1.25 * self.low, self.low / 2)

    def parts(self, frequency: Array) -> Array:
        """Filters whose powers add up to 1, shape (part, frequency)."""
        step = (self.high - self.low) / (PARTS + 0.5)
        joints = self.low + step * np.arange(1, PARTS)[:, None]
        above = fade(frequency, joints + step / 2, joints - step / 2)
        return np.sqrt(np.abs(np.diff(above, axis=0, prepend=1, append=0)))


def choose_band(data: Gather, options: BandOptions, wavelet: Wavelet | None = None) -> Band:
    """Where the traces, each at its own scale, stand above their noise and the wavelet has power."""
    options.check_sampling(data.dt)
    frequency = np.fft.rfftfreq(data.traces.shape[1], data.dt)
    power, noise = _mean_spectrum(data.traces)
    signal = np.maximum(power - noise, 0)
    is_strong = signal > max(_LEAST_POWER * signal.max(), 0.1 * noise)
    if wavelet is not None:
        emitted = np.abs(wavelet.spectrum(frequency)) ** 2 * (frequency <= 0.5 / wavelet.dt)
        is_strong &= emitted > _LEAST_POWER * emitted.max()
    if is_strong.sum() < 3:
        raise Unmeasurable(Flag.NO_BAND)
    peak = np.argmax(signal * is_strong)
    weak = np.concatenate([[0], np.flatnonzero(~is_strong), [len(frequency) - 1]])
    high = options.fmax or frequency[weak[weak >= peak].min()]
    low = options.fmin or max(frequency[weak[weak <= peak].max()], high / 12)
    inside = signal * is_strong * (frequency >= low) * (frequency <= high)
    if not inside.any():
        found = frequency[is_strong]
        raise InputError(
            f"there is no signal from fmin={low:g} to fmax={high:g}: "
            f"it lies between {found[0]:.3g} and {found[-1]:.3g} Hz"
        )
    return Band(float(low), float(high), float(inside @ frequency / inside.sum()))


def _mean_spectrum(traces: Array) -> tuple[Array, float]:
    """Of the traces that hold more than noise, and a level that their noise seldom passes."""
    spectra = np.abs(np.fft.rfft(traces - traces.mean(axis=1, keepdims=True))) ** 2
    shares = spectra / spectra.mean(axis=1, keepdims=True)
    # The lowest quarter of white noise's spectrum lies below 0.29 of its mean.
    noise_shares = np.minimum(np.quantile(shares, 0.25, axis=1) / 0.29, 1)
    weights = 1 / (noise_shares + 0.02) ** 2
    weights /= weights.sum()
    # Hum and resonances are narrow, and a running median passes over them.
    half = max(2, shares.shape[1] // 100)
    padded = np.pad(weights @ shares, half, mode="edge")
    power = np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * half + 1), axis=1)
    return power, np.quantile(power, 0.25) * (1 + 2 * np.linalg.norm(weights))


def fade(values: Array, one: Array | float, zero: Array | float) -> Array:
    """One flank of a Hann window, from 1 at `one` to 0 at `zero`."""
    return flat_top(np.maximum((values - one) / (zero - one), 0), 0)
