"""Small symmetric systems of equations, for compiled code."""

import numpy as np

from anelastic.compiled import kernel, summing_kernel
from anelastic.gather import Array


@summing_kernel
def factor(matrix: Array) -> None:
    """L·D·Lᵀ in place: 1/D on the diagonal and L below it. No leading block may be singular."""
    for i in range(len(matrix)):
        for j in range(i):
            total = 0.0
            for k in range(j):
                total += matrix[i, k] * matrix[j, k]
            matrix[i, j] -= total
        total = 0.0
        for j in range(i):
            total += matrix[i, j] ** 2 * matrix[j, j]
        for j in range(i):
            matrix[i, j] *= matrix[j, j]
        matrix[i, i] = 1 / (matrix[i, i] - total)


@kernel
def substitute(factors: Array, sides: Array) -> None:
    """Each row of `sides` becomes the solution for that right-hand side."""
    count = len(factors)
    for i in range(count):
        for side in range(len(sides)):
            sides[side, i] -= _before(factors, i, sides, side)
    for i in range(count):
        for side in range(len(sides)):
            sides[side, i] *= factors[i, i]
    for i in range(count - 1, 0, -1):
        for side in range(len(sides)):
            value = sides[side, np.uint64(i)]
            for k in range(i):
                sides[side, k] -= factors[np.uint64(i), k] * value


@summing_kernel
def _before(factors: Array, i: int, sides: Array, side: int) -> float:
    total = 0.0
    for k in range(i):
        total += factors[i, k] * sides[side, k]
    return total


@kernel
def solved(matrix: Array, sides: Array) -> Array:
    """A solution a row of `sides`. Both arguments are overwritten."""
    factor(matrix)
    substitute(matrix, sides)
    return sides
