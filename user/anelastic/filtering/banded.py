"""A fast product with a matrix that is smooth away from its diagonal."""

from itertools import pairwise

import numpy as np

from anelastic.gather import Array

_WIDTH = 128
_MARGIN = 64
_TOLERANCE = 1e-6  # of the largest column: a few times the rounding of single precision


class BandedProduct:
    """Holds each strip of columns as a dense block on the diagonal, and the rest at low rank.

    The pulse's tail cannot be cut off, since the inverse would amplify the cut; but it is smooth,
    so a few vectors hold it to rounding.
    """

    def __init__(self, matrix: Array) -> None:
        count = len(matrix)
        self._strips = []
        bases, rank = [], 0
        for first, last in pairwise([*range(0, count, _WIDTH), count]):
            far = matrix[:, first:last].astype(float)
            floor = _TOLERANCE**2 * max(np.square(far).sum(axis=0).max(), 1)
            near = slice(max(first - _MARGIN, 0), last + _MARGIN)
            block = far[near].astype(np.float32)
            far[near] = 0
            power, vectors = np.linalg.eigh(far.T @ far)
            vectors = vectors[:, power > floor]
            bases.append(far @ vectors)
            ranks = slice(rank, rank := rank + vectors.shape[1])
            self._strips.append((slice(first, last), near, block, ranks, vectors.T.astype("f4")))
        self._bases = np.hstack(bases).astype(np.float32)

    def __call__(self, rows: Array, out: Array) -> None:
        weights = rows @ self._bases
        for columns, near, block, ranks, vectors in self._strips:
            strip = rows[:, near] @ block
            strip += weights[:, ranks] @ vectors
            out[:, columns] = strip
