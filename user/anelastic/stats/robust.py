"""The one robust fit, Huber's (1964) by iteratively reweighted least squares, and a test for outliers."""

from collections.abc import Callable

import numpy as np

from anelastic.gather import Array
from anelastic.stats.symmetric import solved

_HUBER = 1.345  # keeps 95% of least squares' efficiency on Gaussian noise
_MEDIAN_TO_DEVIATION = 1.4826
_MOST_STEPS = 30


def robust_weights(residuals: Callable[[Array], Array], weights: Array) -> Array:
    """`weights`, turned down for outliers. `residuals` makes the fit with any weights."""
    used, trust = weights > 0, np.ones_like(weights)
    for _ in range(_MOST_STEPS):
        misfit = np.abs(residuals(weights * trust)) * np.sqrt(weights)
        scale = _MEDIAN_TO_DEVIATION * np.median(misfit[used])
        limit = _HUBER * max(scale, 1e-6 * misfit.max(), 1e-300)
        previous, trust = trust, limit / np.maximum(misfit, limit)
        if np.abs(trust - previous).max() < 1e-4:
            break
    return weights * trust


def robust_fit(design: Array, data: Array, errors: Array | float = 1.0) -> tuple[Array, Array]:
    """The coefficients of the design's columns, and the weights that gave them."""

    def solve(weights: Array) -> Array:
        root = np.sqrt(weights)
        return np.linalg.lstsq(design * root[:, None], data * root)[0]

    weights = robust_weights(
        lambda each: data - design @ solve(each), np.ones(len(data)) / errors**2
    )
    return solve(weights), weights


def studentised(data: Array, covariance: Array, unknowns: int) -> Array:
    """How far each datum is from what the others predict, in errors that grow with their scatter.

    `covariance` holds the prior spread of the `unknowns` that are fitted.
    """
    precision = solved(covariance.copy(), np.eye(len(data)))
    pulls = precision @ data
    squares = pulls**2 / precision.diagonal()
    scatter = (data @ pulls - squares) / max(len(data) - unknowns - 1, 1)
    return np.sqrt(squares / np.maximum(scatter, 1))
