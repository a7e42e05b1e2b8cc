"""The free spectrum of a train of reflections, on frequencies that are counted in a window's bins."""

from functools import cache

import numpy as np

from anelastic.gather import Array

# Steps of the model's frequency ν within a bin.
FINE = 2


def fine_frequencies(bins: int) -> Array:
    """Up to where the last bin's main lobe ends."""
    return np.arange(FINE * (bins + 2) + 1) / FINE


@cache
def cubic_splines(bins: int, spacing: int) -> tuple[Array, Array]:
    """B-splines at `fine_frequencies`, with a knot every `spacing` bins, and the matrix whose
    quadratic form sums the squares of their coefficients' third differences.

    So the fall of a Gaussian costs nothing. A spectrum that was held flatter than it is would
    misplace the frequency that a cell on its flank sees.
    """
    knots = fine_frequencies(bins) / spacing
    apart = np.abs(knots[:, None] - np.arange(-1, knots[-1] + 2))
    splines = (np.maximum(2 - apart, 0) ** 3 - 4 * np.maximum(1 - apart, 0) ** 3) / 6
    differences = np.diff(np.eye(splines.shape[1]), 3, axis=0)
    return splines, differences.T @ differences
