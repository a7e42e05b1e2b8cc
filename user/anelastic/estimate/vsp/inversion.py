"""From the loss at each level to mean 1/Q over ranges of cells, by Gaussian-process regression.

1/Q is a free constant in each zone, plus a variation within it. The levels' errors are partly
their own and partly shared with their neighbours. The sizes of all three are unknown, so the
answers for a grid of sizes are averaged by their likelihood, which also carries that doubt into
the error. A zone that the data show to be even gets a straight line.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from anelastic.gather import Array

# Each size that is tried, and its prior probability.
_OWN = 2 ** np.arange(-2.5, 4.1, 0.25)
_OWN_PRIOR = (1 + (np.log(_OWN) / 0.5) ** 2) ** -2
_NEIGHBOURLY = {0.0: 0.6, 0.5: 0.15, 1.0: 0.1, 2.0: 0.1, 4.0: 0.05}
EVEN = {0.0: 0.85, 0.002: 0.05, 0.005: 0.05, 0.012: 0.05}
UNEVEN = {0.002: 0.1, 0.005: 0.3, 0.01: 0.4, 0.02: 0.2}


@dataclass(frozen=True)
class Problem:
    """tstar = a constant + design @ (1/Q of each cell) + errors.

    variance: each level's own error. neighbourly: the correlation of interference between levels.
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
    """cells: 1/Q of each. fitted: t* at the levels. The rest has a value for each mean asked for."""

    invq: Array
    invq_err: Array
    cells: Array
    fitted: Array


def solve(problem: Problem, means: Array, variations: dict[float, float]) -> Solution:
    """`means` has shape (mean, cell), and `variations` is EVEN or UNEVEN."""
    size = np.sqrt(problem.variance)
    design, data = problem.design / size[:, None], problem.tstar / size
    asked = np.vstack([means, np.eye(design.shape[1])])
    free = np.column_stack([design @ problem.zones, 1 / size])
    scale = np.linalg.norm(free, axis=0) + 1e-300
    free, asked_free = free / scale, np.pad(asked @ problem.zones, ((0, 0), (0, 1))) / scale
    linked = design @ problem.variation
    varying, asked_linked = linked @ design.T, linked @ asked.T
    asked_varying = (asked @ problem.variation * asked).sum(axis=1)
    known = problem.known / np.outer(size, size)

    evidence, values, variances = [], [], []
    for (shared, shared_prior), (spread, prior) in product(
        _NEIGHBOURLY.items(), variations.items()
    ):
        # In the eigenvectors' frame, every size of the levels' own errors costs next to nothing.
        roots, frame = np.linalg.eigh(known + shared**2 * problem.neighbourly + spread**2 * varying)
        y, x, link = frame.T @ data, frame.T @ free, spread**2 * frame.T @ asked_linked
        weights = 1 / (np.maximum(roots, 0) + _OWN[:, None] ** 2)
        weighted = weights[:, None, :] * x.T
        normal = weighted @ x + 1e-12 * weights.min() * np.eye(x.shape[1])
        inverse = np.linalg.inv(normal)
        constants = (inverse @ (weighted @ y)[..., None])[..., 0]
        left = y - constants @ x.T
        misfit = (weights * left**2 - np.log(weights)).sum(axis=1) + np.linalg.slogdet(normal)[1]
        evidence.append(np.log(_OWN_PRIOR * shared_prior * prior) - misfit / 2)
        values.append(constants @ asked_free.T + (weights * left) @ link)
        unseen = asked_free.T - weighted @ link
        from_constants = (unseen * (inverse @ unseen)).sum(axis=1)
        variances.append(spread**2 * asked_varying - weights @ link**2 + from_constants)
    chances = np.exp(np.ravel(evidence) - np.max(evidence))
    chances /= chances.sum()
    value = chances @ np.vstack(values)
    variance = chances @ (np.maximum(np.vstack(variances), 0) + (np.vstack(values) - value) ** 2)
    cells = value[len(means) :]
    fitted = problem.design @ cells
    fitted += np.average(problem.tstar - fitted, weights=1 / problem.variance)
    return Solution(value[: len(means)], np.sqrt(variance[: len(means)]), cells, fitted)
