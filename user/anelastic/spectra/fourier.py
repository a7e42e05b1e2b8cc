"""Small Fourier helpers."""

from functools import cache
from math import factorial

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.vectors import add_to, total

_COSINE, _SINE = (
    np.array([(-1) ** n / factorial(2 * n + odd) for n in range(6, -1, -1)], np.float32)
    for odd in (0, 1)
)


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


@kernel
def turn(cycles: float | np.float32) -> tuple[np.float32, np.float32]:
    """`phasor`'s two parts, from Taylor's series at half the angle, which loops can run as SIMD."""
    angle = np.float32(np.pi) * np.float32(cycles - np.rint(cycles))
    square = angle * angle
    cosine, sine = np.float32(0), np.float32(0)
    for k in range(len(_COSINE)):
        cosine, sine = cosine * square + _COSINE[k], sine * square + _SINE[k]
    sine *= angle
    return cosine * cosine - sine * sine, (sine + sine) * cosine


@kernel
def summed_shapes(spectra: Array) -> Array:
    """The sum of the rows' power spectra, each scaled to a total of 1."""
    shapes, power = np.zeros(spectra.shape[1]), np.empty(spectra.shape[1])
    for row in range(len(spectra)):
        for k in range(len(power)):
            power[k] = np.float64(spectra[row, k].real) ** 2 + np.float64(spectra[row, k].imag) ** 2
        add_to(shapes, 1 / (total(power) + 1e-37), power)
    return shapes


def envelope(traces: Array) -> Array:
    """The magnitude of the analytic signal along the last axis."""
    count = traces.shape[-1]
    length = fast_length(count + count // 2)
    spectra = rfft(traces, length)
    spectra[..., 1:-1] *= 2
    return np.abs(np.fft.ifft(spectra, length)[..., :count])
