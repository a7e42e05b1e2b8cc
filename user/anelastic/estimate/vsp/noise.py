"""The noise before the first breaks, and filters that follow from it.

One filter for all levels changes no spectral ratio.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.spectra.fourier import fast_length
from anelastic.spectra.noise import noise_spectrum
from anelastic.spectra.segments import samples_around

_FEWEST_SAMPLES = 8
# The band over which the tilt is judged: signal power over noise power, and over its own peak.
_ABOVE_NOISE, _WEAKEST = (3.0, 30.0), (1e-8, 1e-7)
# Noise below these shares of the peak power is too faint to matter, or is rounding error.
_FAINT = (1e-7, 1e-6)
_MOST_GAIN = np.log(40)
# Between these ratios of signal power to noise power the low cut grows to its steepest order. Its
# corner is this multiple of the dominant frequency.
_CLEAR, _STEEPEST, _CORNER = (3e2, 1e5), 4.0, 1.5
_LEAST_WIDTH = 0.95


class Noise(NamedTuple):
    """shape: as `noise_spectrum` gives it, for unit variance. strengths: a variance a level."""

    shape: Array
    strengths: Array


def noise_before(levels: Gather, ends: Array, longest: int) -> Noise:
    """From pieces of up to `longest` samples before the times `ends`; zero if there are none."""
    quiet = ((ends - levels.start) / levels.dt).astype(int)
    count = min(int(np.percentile(quiet, 70)), longest)
    if count < _FEWEST_SAMPLES:
        return Noise(np.zeros(2), np.zeros(len(ends)))
    known = np.flatnonzero(quiet >= max(count // 3, _FEWEST_SAMPLES))
    records = [levels.traces[each, : quiet[each]][-4 * count :] for each in known]
    strengths = np.array([record.var(dtype=float) for record in records]) + 1e-30
    pieces = [
        (record[-count:] - record.mean()) / np.sqrt(strength)
        for record, strength in zip(records, strengths, strict=True)
        if len(record) >= count
    ]
    shape = noise_spectrum(np.array(pieces))
    return Noise(shape, np.interp(np.arange(len(ends)), known, strengths))


def whitened(traces: Array, levels: Gather, onsets: Array, period: float) -> Array:
    """`traces`, with high frequencies raised as far as the noise of `levels` falls over the band.

    The picks, the window and the weights then follow the ratio of signal to noise, so they stay
    put when loss is added to the record.
    """
    frequencies, signal, noise = _signal_and_noise(levels, onsets, period)
    band = np.interp(np.log(signal / noise), np.log(_ABOVE_NOISE), (0, 1))
    band *= np.interp(np.log(signal / signal.max()), np.log(_WEAKEST), (0, 1))
    peak = int((band * signal).argmax())
    band[peak:] = np.minimum.accumulate(band[peak:])
    if np.count_nonzero(band) < _FEWEST_SAMPLES:
        return traces
    fall = -np.polyfit(frequencies, np.log(noise) / 2, 1, w=np.sqrt(band))[0]
    fall *= np.interp(np.log(noise[peak] / signal[peak]), np.log(_FAINT), (0, 1))
    edge = frequencies[peak] + band[peak:].sum() * frequencies[1]
    reach = frequencies / edge
    gain = np.exp(np.clip(fall * edge, 0, _MOST_GAIN) * reach / (1 + (reach / 1.4) ** 8))
    return _filtered(traces, gain)


def sharpened(levels: Gather, onsets: Array, period: float) -> Gather:
    """With the low frequencies turned down, as far as the noise allows.

    Near fields and S waves are strongest there, and a shorter pulse parts sooner from its echoes.
    """
    frequencies, signal, noise = _signal_and_noise(levels, onsets, period)
    clarity = signal @ signal / (signal @ noise)
    squared = (frequencies * period / _CORNER) ** 2
    orders = np.linspace(0, np.interp(np.log(clarity), np.log(_CLEAR), (0, _STEEPEST)), 17)
    # A flat spectrum would lose bandwidth by it, and the pulse would ring.
    powers = (
        np.maximum(signal - noise, 1e-6 * signal) * (squared / (1 + squared)) ** orders[:, None]
    )
    widths = powers.sum(axis=1) ** 2 / (powers**2).sum(axis=1)
    order = np.interp(-_LEAST_WIDTH, -np.minimum.accumulate(widths / widths[0]), orders)
    gain = (squared / (1 + squared)) ** (order / 2)
    return replace(levels, traces=_filtered(levels.traces[None], gain)[0])


def _signal_and_noise(levels: Gather, onsets: Array, period: float) -> tuple[Array, Array, Array]:
    """Frequencies from 0 to Nyquist, and the typical power at them of the pulse and of the noise."""
    half = int(4 * period / levels.dt)
    signal = noise_spectrum(samples_around(levels, onsets + period / 2, half))
    frequencies = np.linspace(0, levels.nyquist, len(signal))
    shape, strengths = noise_before(levels, onsets - period, half)
    noise = np.interp(frequencies, np.linspace(0, levels.nyquist, len(shape)), shape)
    return frequencies, signal + 1e-30, noise * np.median(strengths) + 1e-30


def _filtered(traces: Array, gain: Array) -> Array:
    """`traces` has shape (component, level, time), and `gain` runs from 0 to Nyquist."""
    count, margin = traces.shape[-1], len(gain)
    length = fast_length(count + 2 * margin)
    # Mirrored, because a step at the record's end would ring.
    padded = np.pad(traces, ((0, 0), (0, 0), (margin, length - margin - count)), "reflect")
    response = np.fft.fftshift(np.fft.irfft(gain)) * np.hanning(2 * margin - 1)[:-1]
    spectra = np.fft.rfft(padded) * np.abs(np.fft.rfft(response, length))
    filtered = np.fft.irfft(spectra)[..., margin : margin + count]
    return (filtered / np.abs(filtered).max(axis=(0, 2), keepdims=True)).astype(np.float32)
