"""Whether data show a nuisance that they share, by a test whose level holds at any noise."""

import numpy as np

from anelastic.gather import Array
from anelastic.stats.misfit import Misfit

# The test has most power against a nuisance whose clearest pattern has this variance over the noise's.
_ALTERNATIVE = 3.0


def misfit_along(shape: Array, data: Array, design: Array, noise: Array, priors: Array) -> Misfit:
    """The misfit of `linear.fit_linear`, counted as far as a nuisance of covariance `shape` causes it.

    This is King's (1987) point-optimal test, with the χ² of equal mean and variance.
    """
    whiten = np.linalg.inv(np.linalg.cholesky(noise))
    basis, strengths, _ = np.linalg.svd(whiten @ design * priors)
    strengths = np.pad(strengths, (0, len(data) - len(strengths)))
    contrasts = (basis / np.hypot(1, strengths)).T @ whiten
    sizes, patterns = np.linalg.eigh(contrasts @ shape @ contrasts.T)
    sizes = np.maximum(sizes, 0)
    if not sizes.any():
        return Misfit()
    weights = sizes / (sizes + sizes.max() / _ALTERNATIVE)
    squares = (contrasts @ data @ patterns) ** 2 @ weights
    return Misfit(squares, weights.sum()) * (weights.sum() / (weights @ weights))
