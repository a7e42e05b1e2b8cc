"""Filters for all levels alike, which change no spectral ratio.

Picks, period and window then follow the ratio of signal to noise, and not the tilt that the
overburden or the recorder happened to give the spectrum.
"""

from dataclasses import replace

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import fast_length
from anelastic.spectra.noise import noise_spectrum
from anelastic.spectra.segments import is_recorded, samples_around

_FEWEST_SAMPLES = 16
_ABOVE_NOISE = 10.0  # in power, where a frequency counts half
_FAINT = 1e-7  # noise below this share of the peak power is rounding error, or a side lobe
_MOST_GAIN = np.log(40)
# The low cut: its corner over the dominant frequency, and the orders that are tried.
_CORNER, _ORDERS = 1.5, np.linspace(0, 4, 17)
# What it must leave: a share of the bandwidth, and a pulse 30 dB above the noise.
_LEAST_WIDTH, _CLEAR = 0.95, 1e3


def whitened(traces: Array, levels: Gather, onsets: Array, period: float) -> Array:
    """`traces`, of shape (component, level, time), with the high frequencies raised as far as the
    noise before the first breaks of `levels` falls."""
    signal, noise = _signal_and_noise(levels, onsets, period)
    band = signal**2 / (signal**2 + (_ABOVE_NOISE * noise) ** 2)
    peak = int((band * signal).argmax())
    band[peak:] = np.minimum.accumulate(band[peak:])
    if band.sum() < 4:
        return traces
    reach = np.arange(len(band)) / (peak + band[peak:].sum())
    fall = np.clip(-np.polyfit(reach, np.log(noise) / 2, 1, w=np.sqrt(band))[0], 0, _MOST_GAIN)
    # Above the band the gain returns to 1.
    return _filtered(traces, np.exp(fall * reach / (1 + (reach / 1.4) ** 8)))


def sharpened(levels: Gather, onsets: Array, period: float) -> Gather:
    """With the low frequencies turned down, by the steepest cut that keeps the bandwidth and leaves
    the pulse clear of the noise.

    Near fields and S waves are strongest there, and a shorter pulse parts sooner from its echoes.
    """
    signal, noise = _signal_and_noise(levels, onsets, period)
    squared = np.linspace(0, levels.nyquist * period / _CORNER, len(signal)) ** 2
    cuts = (squared / (1 + squared)) ** _ORDERS[:, None]
    left = np.maximum(signal - noise, _FAINT * signal) * cuts
    widths = left.sum(axis=1) ** 2 / (left**2).sum(axis=1)
    clarity = left.sum(axis=1) / (cuts @ noise)
    margin = np.minimum(widths / widths[0] / _LEAST_WIDTH, clarity / _CLEAR)
    order = np.interp(-1, -np.minimum.accumulate(margin), _ORDERS)
    gain = (squared / (1 + squared)) ** (order / 2)
    return replace(levels, traces=_filtered(levels.traces[None], gain)[0])


def _signal_and_noise(levels: Gather, onsets: Array, period: float) -> tuple[Array, Array]:
    """The power of the pulse and of the noise before it, from 0 to Nyquist.

    Where the record starts too late, the noise is taken to be white, at the pulse's least power.
    """
    half = int(min(3 * period, (np.median(onsets) - period - levels.start) / 2) / levels.dt) - 1
    if 2 * half < _FEWEST_SAMPLES:
        signal = noise_spectrum(samples_around(levels, onsets, int(3 * period / levels.dt)))
        return signal, np.full(len(signal), signal[1:].min() + _FAINT * signal.max() + 1e-300)
    before = onsets - period - half * levels.dt
    has_noise = is_recorded(levels, before, half * levels.dt)
    noise = noise_spectrum(samples_around(levels, before, half)[has_noise])
    signal = noise_spectrum(samples_around(levels, onsets + period / 2, half))
    return signal, noise + _FAINT * signal.max() + 1e-300


def _filtered(traces: Array, gain: Array) -> Array:
    """`traces` has shape (component, level, time), and `gain` runs from 0 to Nyquist."""
    count, margin = traces.shape[-1], len(gain)
    length = fast_length(count + 2 * margin)
    # Mirrored, because a step at the record's end would ring.
    padded = np.pad(traces, ((0, 0), (0, 0), (margin, length - margin - count)), "reflect")
    response = np.fft.fftshift(np.fft.irfft(gain)) * np.hanning(2 * margin - 1)[:-1]
    spectra = np.fft.rfft(padded) * np.abs(np.fft.rfft(response, length))
    filtered = np.fft.irfft(spectra)[..., margin : margin + count]
    return (filtered / np.abs(filtered).max()).astype(np.float32)
