"""Small Fourier helpers, and the peaks and ranks of short vectors."""

from functools import cache

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array

# Rows whose running products go side by side, so that none waits for the last.
_ROWS = 16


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
def turn(cycles: float) -> tuple[np.float32, np.float32]:
    """`phasor`'s two parts, from Taylor's series at half the angle, which loops can run as SIMD."""
    angle = np.float32(np.pi * (cycles - np.rint(cycles)))
    square, one = angle * angle, np.float32(1)
    cosine, sine = one, one
    for n in (12, 10, 8, 6, 4, 2):
        cosine = one - square * np.float32(1 / (n * (n - 1))) * cosine
        sine = one - square * np.float32(1 / (n * (n + 1))) * sine
    sine *= angle
    return cosine * cosine - sine * sine, (sine + sine) * cosine


@kernel
def delay(spectra: Array, cycles: Array, first: int) -> None:
    """In place, each row by its `cycles` of the step in frequency. `first` is the first bin, 0 or 1."""
    steps, factors = np.empty(_ROWS, np.complex128), np.empty(_ROWS, np.complex128)
    for start in range(0, len(spectra), _ROWS):
        block = spectra[start : start + _ROWS]
        for row in range(len(block)):
            cosine, sine = turn(-cycles[start + row])
            # Its rounding would grow with each power.
            steps[row] = complex(cosine, sine) * (
                1.5 - (np.float64(cosine) ** 2 + np.float64(sine) ** 2) / 2
            )
            factors[row] = steps[row] if first else 1.0
        for k in range(spectra.shape[1]):
            for row in range(len(block)):
                block[row, k] *= np.complex64(factors[row])
                factors[row] *= steps[row]


@kernel
def summed_shapes(spectra: Array) -> Array:
    """The sum of the rows' power spectra, each scaled to a total of 1."""
    total, power = np.zeros(spectra.shape[1]), np.empty(spectra.shape[1])
    for row in range(len(spectra)):
        energy = 1e-37
        for k in range(len(power)):
            power[k] = np.float64(spectra[row, k].real) ** 2 + np.float64(spectra[row, k].imag) ** 2
            energy += power[k]
        for k in range(len(power)):
            total[k] += power[k] * (1 / energy)
    return total


@kernel
def ranked(values: Array, rank: int) -> float:
    """The value that sorting would put at the index `rank`, by Hoare's selection."""
    values, low, high = values.copy(), 0, len(values) - 1
    while low < high:
        pivot, left, right = values[rank], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while pivot < values[right]:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = left if right < rank else low, right if rank < left else high
    return values[rank]


@kernel
def largest(values: Array) -> float:
    """Numba's own `max` is slow to compile and to load."""
    highest = -np.inf
    for value in values:
        highest = max(highest, value)
    return highest


@kernel
def vertex(values: Array) -> float:
    """`peak_position` of one vector, for compiled code."""
    best = 0
    for k in range(len(values)):
        if values[k] > values[best]:
            best = k
    if 0 < best < len(values) - 1:
        curvature = values[best - 1] - 2 * values[best] + values[best + 1]
        if curvature < 0:
            return best + (values[best - 1] - values[best + 1]) / (2 * curvature)
    return float(best)


def median(values: Array) -> float:
    """Of a short vector, for a tenth of what numpy.median costs."""
    ordered = values.copy()
    ordered.sort()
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
