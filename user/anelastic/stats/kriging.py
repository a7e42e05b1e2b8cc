"""A random field at many places, from normal equations, with its size found from the data.

`linear.fit_linear` averages over a few sizes and suits tens of data. Here there are thousands of
unknowns, so one eigendecomposition a shape serves every size, and the likeliest is kept.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array

_SIZES = 80


@dataclass(frozen=True)
class Field:
    """The values have the covariance root·rootᵀ. deviance: −2 ln of the restricted likelihood."""

    values: Array
    root: Array
    deviance: float


def fit_field(
    normal: Array, right: Array, squares: float, freedom: float, shapes: Iterable[Array]
) -> Field:
    """For data = G·field + noise, with weights W known but for a factor: `normal` is GᵀWG, `right`
    GᵀW·data and `squares` dataᵀW·data, of `freedom` data. `shapes` are possible covariances."""

    def fit(shape: Array) -> Field:
        factor = np.linalg.cholesky(shape)
        strengths, modes = np.linalg.eigh(factor.T @ normal @ factor)
        strengths, modes = np.maximum(strengths, 0), factor @ modes
        pulls = right @ modes
        # From a field that no mode shows to one that swamps the noise.
        sizes = np.geomspace(1e-1, 1e9, _SIZES)[:, None] / strengths.max()
        spreads = sizes / (1 + sizes * strengths)
        units = np.maximum(squares - spreads @ pulls**2, 1e-12 * squares) / freedom
        deviances = freedom * np.log(units) + np.log1p(sizes * strengths).sum(axis=1)
        best = deviances.argmin()
        root = modes * np.sqrt(units[best] * spreads[best])
        return Field(modes @ (spreads[best] * pulls), root, float(deviances[best]))

    return min(map(fit, shapes), key=lambda each: each.deviance)
