"""Noise spectra, from records of noise or from what neighbouring traces do not share."""

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.spectra.fourier import fast_length
from anelastic.spectra.segments import hann
from anelastic.vectors import dot, median


def periodograms(segments: Array) -> Array:
    """Each row's power a sample, through a Hann window, at even frequencies from 0 to Nyquist."""
    count = segments.shape[-1]
    rows = np.ascontiguousarray(segments).reshape(-1, count)
    tapered, scale = _tapered(rows, hann(count + 2)[1:-1], fast_length(count))
    # NumPy keeps to single precision only where it scales.
    spectra = np.fft.rfft(tapered, norm="forward").reshape(*segments.shape[:-1], -1)
    return np.square(np.abs(spectra), dtype=float) * scale


@kernel
def _tapered(rows: Array, taper: Array, length: int) -> tuple[Array, float]:
    """Scaled for single precision and padded, and the factor that their power then lacks."""
    tapered, energy = np.zeros((len(rows), length), np.float32), 1e-300
    for x in range(len(rows)):
        energy += dot(rows[x], rows[x])
    gain = length / np.sqrt(energy)
    for x in range(len(rows)):
        for t in range(len(taper)):
            tapered[x, t] = gain * taper[t] * rows[x, t]
    return tapered, energy / dot(taper, taper)


def noise_spectrum(segments: Array) -> Array:
    """Power a sample at evenly spaced frequencies from 0 to Nyquist; white noise gives its variance.

    A few loud rows, as where an event crosses, count no more than three typical ones each.
    """
    power = periodograms(segments)
    loudness = power.sum(axis=1) + 1e-300
    return np.minimum(3 * median(loudness) / loudness, 1) @ power / len(power)


def unshared_noise(aligned: Array) -> Array:
    """The noise spectrum of one trace, from the second differences of three or more aligned ones."""
    return noise_spectrum(np.diff(aligned, 2, axis=0)) / 6


def noise_at(spectrum: Array, dt: float, frequencies: Array) -> Array:
    return np.interp(
        frequencies * (2 * dt * (len(spectrum) - 1)), np.arange(len(spectrum)), spectrum
    )


def windowed_noise(spectrum: Array, dt: float, frequencies: Array, tapers: Array) -> Array:
    """The power that noise of this spectrum has at `frequencies`, seen through `Window.tapers`."""
    return noise_at(spectrum, dt, frequencies) * (tapers**2).sum(axis=0)
