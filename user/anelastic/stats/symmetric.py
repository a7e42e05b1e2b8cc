"""Small symmetric systems of equations, for compiled code."""

from anelastic.compiled import kernel
from anelastic.gather import Array


@kernel
def factor(matrix: Array) -> None:
    """L·D·Lᵀ in place: D on the diagonal and L below it. No leading block may be singular."""
    for i in range(len(matrix)):
        for j in range(i):
            total = 0.0
            for k in range(j):
                total += matrix[i, k] * matrix[j, k]
            matrix[i, j] -= total
        total = 0.0
        for j in range(i):
            scaled = matrix[i, j] / matrix[j, j]
            total += scaled * matrix[i, j]
            matrix[i, j] = scaled
        matrix[i, i] -= total


@kernel
def substitute(factors: Array, sides: Array) -> None:
    """Each row of `sides` becomes the solution for that right-hand side."""
    count = len(factors)
    for side in range(len(sides)):
        for i in range(count):
            total = 0.0
            for k in range(i):
                total += factors[i, k] * sides[side, k]
            sides[side, i] -= total
        for i in range(count):
            sides[side, i] /= factors[i, i]
        for i in range(count - 1, 0, -1):
            value = sides[side, i]
            for k in range(i):
                sides[side, k] -= factors[i, k] * value


@kernel
def solved(matrix: Array, sides: Array) -> Array:
    """A solution a row of `sides`. Both arguments are overwritten."""
    factor(matrix)
    substitute(matrix, sides)
    return sides
