"""The weighted fit for more terms than can be tried in every combination."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from anelastic.gather import Array
from anelastic.stats.linear import LinearFit, Term, fit_linear

_SWEEPS = 2


def fit_in_turn(
    data: Array,
    design: Array,
    noise: Array,
    groups: Sequence[Sequence[Term]],
    priors: ArrayLike = np.inf,
) -> tuple[LinearFit, list[Array]]:
    """As `fit_linear`, a group at a time, with the other terms at their expected covariances.

    Terms that can stand in for each other belong in one group. The fit is that of the last group,
    with the chances of all terms; the list holds each term's expected covariance.
    """
    noise = np.diag(noise) if noise.ndim == 1 else noise
    expected = [[0 * noise for _ in group] for group in groups]
    chances: list[list[Array]] = [[] for _ in groups]
    for index in [len(groups) - 1, *list(range(len(groups))) * _SWEEPS]:
        others = [each for k, group in enumerate(expected) if k != index for each in group]
        fit = fit_linear(data, design, sum(others, noise), groups[index], priors)
        chances[index] = fit.chances
        expected[index] = [
            np.tensordot(chance, term.covariances, 1)
            for chance, term in zip(fit.chances, groups[index], strict=True)
        ]
    fit = replace(fit, chances=[each for group in chances for each in group])
    return fit, [each for group in expected for each in group]
