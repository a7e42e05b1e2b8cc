"""Symmetric systems whose unknowns are tied only to their near neighbours."""

from itertools import pairwise

import numpy as np

from anelastic.gather import Array


def solve_banded(matrix: Array, side: Array, width: int) -> tuple[Array, Array]:
    """The solution, and the diagonal of the inverse. No element lies more than `width` off the diagonal.

    In blocks of that size the matrix is tridiagonal. They are eliminated forwards, and the inverse
    follows backwards by Takahashi's recursion.
    """
    blocks = [slice(first, first + width) for first in range(0, len(side), width)]
    inverses: list[Array] = [np.linalg.inv(matrix[blocks[0], blocks[0]])]
    gains, values = [], side.copy()
    for last, this in pairwise(blocks):
        gains.append(matrix[this, last] @ inverses[-1])
        inverses.append(np.linalg.inv(matrix[this, this] - gains[-1] @ matrix[last, this]))
        values[this] -= gains[-1] @ values[last]
    values[blocks[-1]] = inverses[-1] @ values[blocks[-1]]
    for k in reversed(range(len(gains))):
        values[blocks[k]] = inverses[k] @ values[blocks[k]] - values[blocks[k + 1]] @ gains[k]
        inverses[k] += gains[k].T @ inverses[k + 1] @ gains[k]
    return values, np.concatenate([each.diagonal() for each in inverses])
