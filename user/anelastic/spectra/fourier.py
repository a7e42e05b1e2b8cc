"""Small Fourier helpers that need nothing beyond NumPy."""

from functools import cache

import numpy as np

from anelastic.gather import Array


@cache
def fast_length(count: int) -> int:
    """The smallest even length from `count` up whose only prime factors are 2, 3 and 5."""
    odd_parts = (3**i * 5**j for i in range(4) for j in range(3))
    return min(odd << max(1, (-(-count // odd) - 1).bit_length()) for odd in odd_parts)


def rfft(traces: Array, length: int) -> Array:
    """numpy.fft.rfft, two to four times faster on single precision.

    NumPy keeps to single precision only where it scales, and takes rows together only where it
    need not pad.
    """
    padded = np.zeros((*traces.shape[:-1], length), np.result_type(traces, np.float32))
    np.multiply(traces[..., :length], length, out=padded[..., : traces.shape[-1]])
    return np.fft.rfft(padded, norm="forward")


def phasor(cycles: Array) -> Array:
    """exp(2πi·cycles) in single precision, several times faster than the complex exponential."""
    angle = (cycles - np.rint(cycles)).astype(np.float32, copy=False) * np.float32(2 * np.pi)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result


def delays(seconds: Array, frequencies: Array) -> Array:
    """The factors that delay spectra, a row each. Single precision suits up to 1000 cycles."""
    return phasor(np.multiply.outer(-seconds.astype(np.float32), frequencies.astype(np.float32)))


def median(values: Array) -> float:
    """Of a short vector, for a tenth of what numpy.median costs."""
    ordered = np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def envelope(traces: Array) -> Array:
    """The magnitude of the analytic signal along the last axis."""
    count = traces.shape[-1]
    length = fast_length(count + count // 2)
    spectra = rfft(traces, length)
    spectra[..., 1:-1] *= 2
    return np.abs(np.fft.ifft(spectra, length)[..., :count])


def peak_position(values: Array) -> Array:
    """The index of the largest value along the last axis, between samples by a parabola."""
    count, index = values.shape[-1], values.argmax(axis=-1)
    flat, at = values.ravel(), index + np.arange(0, values.size, count).reshape(np.shape(index))
    before, after = flat.take(at - 1, mode="clip"), flat.take(at + 1, mode="clip")
    curvature = before - 2 * flat[at] + after
    is_inside = (index > 0) & (index < count - 1) & (curvature < 0)
    return index + np.where(is_inside, before - after, 0) / np.where(is_inside, 2 * curvature, 1)
