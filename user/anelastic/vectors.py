"""Sums, peaks and ranks of short vectors, most of them for compiled code."""

import numpy as np

from anelastic.compiled import kernel, summing_kernel
from anelastic.gather import Array


@summing_kernel
def total(values: Array) -> float:
    result = 0.0
    for k in range(len(values)):
        result += values[k]
    return result


@summing_kernel
def dot(first: Array, second: Array) -> float:
    """In double precision."""
    result = 0.0
    for k in range(len(first)):
        result += np.float64(first[k]) * second[k]
    return result


@summing_kernel
def dots(first: Array, second: Array) -> Array:
    """first·secondᵀ, in their own precision. Numba's own product would need SciPy."""
    result = np.zeros((len(first), len(second)), first.dtype)
    for i in range(len(first)):
        for j in range(len(second)):
            summed = result[i, j]
            for k in range(first.shape[1]):
                summed += first[i, k] * second[j, k]
            result[i, j] = summed
    return result


@kernel
def add_to(target: Array, factor: float, values: Array) -> None:
    for k in range(len(target)):
        target[k] += factor * values[k]


@kernel
def combined(factors: Array, rows: Array) -> Array:
    """factors·rows, in double precision."""
    result = np.zeros(rows.shape[1])
    for row in range(len(rows)):
        for k in range(len(result)):
            result[k] += factors[row] * rows[row, k]
    return result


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
def middle(values: Array) -> float:
    """`median`, for compiled code."""
    return (ranked(values, (len(values) - 1) // 2) + ranked(values, len(values) // 2)) / 2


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


def peak_position(values: Array) -> Array:
    """The index of the largest value along the last axis, between samples by a parabola."""
    count, index = values.shape[-1], values.argmax(axis=-1)
    flat, at = values.ravel(), index + np.arange(0, values.size, count).reshape(np.shape(index))
    before, after = flat.take(at - 1, mode="clip"), flat.take(at + 1, mode="clip")
    curvature = before - 2 * flat[at] + after
    is_inside = (index > 0) & (index < count - 1) & (curvature < 0)
    return index + np.where(is_inside, before - after, 0) / np.where(is_inside, 2 * curvature, 1)
