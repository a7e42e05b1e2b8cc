"""From the loss at each level to mean 1/Q over ranges of cells, by Gaussian-process regression.

1/Q is a free constant in each zone, plus a variation within it. The levels' errors are partly
their own and partly shared with their neighbours. The sizes of all three are unknown, so a grid
of them is weighted by likelihood, which carries that doubt into the error. A zone that the data
show to be even gets a straight line.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from anelastic.gather import Array

# Each size that is tried, and its prior probability.
_OWN = 2 ** np.arange(-2.5, 4.1, 0.25)
_OWN_PRIOR = (1 + (np.log(_OWN) / 0.5) ** 2) ** -2
_NEIGHBOURLY = {0.0: 0.85, 0.5: 0.05, 1.0: 0.04, 2.0: 0.04, 4.0: 0.02}
# Constant Q itself, and the time that goes with it, are no surer than this share of 1/Q.
_LEAST_SHARE = 0.01
EVEN = {0.0: 0.91, 0.002: 0.03, 0.005: 0.03, 0.012: 0.03}
UNEVEN = {0.002: 0.1, 0.005: 0.3, 0.01: 0.4, 0.02: 0.2}


@dataclass(frozen=True)
class Problem:
    """tstar = a constant + design @ (1/Q of each cell) + errors.

    variance: each level's own error. neighbourly: the covariance of interference between levels.
    known: covariance of further errors whose size is known. zones: shape (cell, zone), of 0 and 1.
    variation: the correlation of 1/Q between cells.
    """

    tstar: Array
    design: Array
    variance: Array
    neighbourly: Array
    known: Array
    zones: Array
    variation: Array


@dataclass(frozen=True)
class Solution:
    """invq and invq_err have a value for each mean asked for. fitted: t* at the levels."""

    invq: Array
    invq_err: Array
    fitted: Array


def solve(problem: Problem, means: Array, variations: dict[float, float]) -> Solution:
    """`means` has shape (mean, cell), and `variations` is EVEN or UNEVEN."""
    regression = _Regression(problem, means)
    tried = list(product(_NEIGHBOURLY, variations))
    fits = [
        regression.fit(_OWN, shared**2 * problem.neighbourly, spread) for shared, spread in tried
    ]
    evidence, values, variances = (np.array(each) for each in zip(*fits, strict=True))
    priors = [_NEIGHBOURLY[shared] * variations[spread] for shared, spread in tried]
    chances = np.outer(priors, _OWN_PRIOR) * np.exp(evidence - evidence.max())
    chances /= chances.sum()

    # With correlated errors the best fit leans on the few levels at the ends, and swings with
    # them. So the answer takes them for larger independent ones, and its error admits the cost.
    own = np.sqrt([chances.sum(axis=0) @ _OWN**2])
    shared, spread = np.sqrt(chances.sum(axis=1) @ np.square(tried))
    independent = np.diag(shared**2 * problem.neighbourly.sum(axis=1))
    cells = _Regression(problem, np.eye(means.shape[1])).fit(own, independent, spread)[1][0]
    invq = means @ cells
    variance = np.einsum("gs,gsm->m", chances, variances + (values - invq) ** 2)
    variance += (_LEAST_SHARE * invq) ** 2
    fitted = problem.design @ cells
    fitted += np.average(problem.tstar - fitted, weights=1 / problem.variance)
    return Solution(invq, np.sqrt(variance), fitted)


class _Regression:
    """Universal kriging of the `asked` sums of cells, with each level in units of its own error."""

    def __init__(self, problem: Problem, asked: Array) -> None:
        size = np.sqrt(problem.variance)
        design = problem.design / size[:, None]
        free = np.column_stack([design @ problem.zones, 1 / size])
        scale = np.linalg.norm(free, axis=0) + 1e-300
        self._data, self._free, self._known = problem.tstar / size, free / scale, problem.known
        self._sizes = np.outer(size, size)
        self._asked_free = np.pad(asked @ problem.zones, ((0, 0), (0, 1))) / scale
        linked = design @ problem.variation
        self._varying, self._linked = linked @ design.T, linked @ asked.T
        self._asked_varying = (asked @ problem.variation * asked).sum(axis=1)

    def fit(self, own: Array, errors: Array, spread: float) -> tuple[Array, Array, Array]:
        """For each size of the `own` errors: the log likelihood, the sums and their variances."""
        covariance = (self._known + errors) / self._sizes + spread**2 * self._varying
        # In the eigenvectors' frame, each further size costs next to nothing.
        roots, frame = np.linalg.eigh(covariance)
        y, x, link = frame.T @ self._data, frame.T @ self._free, spread**2 * frame.T @ self._linked
        weights = 1 / (np.maximum(roots, 0) + own[:, None] ** 2)
        weighted = weights[:, None, :] * x.T
        normal = weighted @ x + 1e-12 * weights.min() * np.eye(x.shape[1])
        inverse = np.linalg.inv(normal)
        constants = (inverse @ (weighted @ y)[..., None])[..., 0]
        left = y - constants @ x.T
        misfit = (weights * left**2 - np.log(weights)).sum(axis=1) + np.linalg.slogdet(normal)[1]
        values = constants @ self._asked_free.T + (weights * left) @ link
        unseen = self._asked_free.T - weighted @ link
        variances = spread**2 * self._asked_varying - weights @ link**2
        return -misfit / 2, values, np.maximum(variances + (unseen * (inverse @ unseen)).sum(1), 0)
