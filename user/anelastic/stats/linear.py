"""The one weighted fit: a linear model whose data share nuisances of unknown size.

    data = design·values + noise + Σ terms

Each term is Gaussian with a known shape of covariance and one of a few possible sizes. Every
combination of sizes is a generalised least-squares fit, and the fits are averaged by their
restricted likelihood (Patterson and Thompson, 1971) times their prior odds. The error therefore
grows with the misfit, and includes the doubt about how large each nuisance is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from anelastic.gather import Array
from anelastic.stats.misfit import Misfit
from anelastic.stats.mixture import Mixture


@dataclass(frozen=True)
class Term:
    """Something that the data share: its possible `covariances`, shape (choice, n, n), and their odds.

    The first choice is the null hypothesis, against which the misfit is tested. `means`, of
    shape (choice, n), are zero unless given.
    """

    covariances: Array
    odds: Array
    means: Array | None = None

    @classmethod
    def sized(cls, shape: Array, sizes: ArrayLike, odds: ArrayLike = 1.0) -> Self:
        """The covariance `shape` times the square of each size."""
        squares = np.atleast_1d(np.square(sizes, dtype=float))
        return cls(np.multiply.outer(squares, shape), np.broadcast_to(odds, len(squares)))

    @classmethod
    def along(cls, columns: Array, sizes: ArrayLike, odds: ArrayLike = 1.0) -> Self:
        """Columns of a design, shape (n,) or (n, k), whose coefficients have these deviations."""
        columns = columns.reshape(len(columns), -1)
        return cls.sized(columns @ columns.T, sizes, odds)

    @classmethod
    def excess(cls, shape: Array, noise: Array) -> Self:
        """A nuisance that is absent at even odds, or else from a third to 30 times the noise.

        No scale is preferred: each step of √10 in variance is as likely as the next.
        """
        felt = np.diagonal(shape) > 0
        unit = np.sqrt(np.median(np.diagonal(noise)[felt] / np.diagonal(shape)[felt]))
        sizes = np.r_[0, unit * np.logspace(-0.5, 1.5, 9)]
        return cls.sized(shape, sizes, np.r_[9, np.ones(9)])


@dataclass(frozen=True)
class LinearFit:
    """influence: the values are influence·data, so any covariance can be carried through it.

    chances: for each term, the posterior probability of each of its choices. predicted: for each
    term, the part of the data that it explains. misfit: under each term's first choice. first: the
    posterior of the first value.
    """

    values: Array
    covariance: Array
    influence: Array
    chances: list[Array]
    predicted: list[Array]
    misfit: Misfit
    first: Mixture

    @property
    def errors(self) -> Array:
        return np.sqrt(np.diagonal(self.covariance))

    def errors_from(self, covariance: Array) -> Array:
        """The part of each value's standard error that this covariance of the data causes."""
        return np.sqrt(np.maximum((self.influence @ covariance * self.influence).sum(axis=1), 0))


def fit_linear(
    data: Array,
    design: Array,
    noise: Array,
    terms: Sequence[Term] = (),
    priors: ArrayLike = np.inf,
) -> LinearFit:
    """`noise` is a covariance, or a variance a datum. `priors` are the deviations of the values
    from zero that are expected before the data are seen; they hold values that the data do not.

    The work grows as the product of the terms' choices times the cube of the number of data.
    """
    design = design.reshape(len(data), -1)
    noise = np.diag(noise) if noise.ndim == 1 else noise
    covariances, odds, left = noise[None], np.ones(1), data[None]
    means = [np.zeros((len(t.odds), len(data))) if t.means is None else t.means for t in terms]
    for term, mean in zip(terms, means, strict=True):
        left = (left[:, None] - mean).reshape(-1, len(data))
        covariances = (covariances[:, None] + term.covariances).reshape(-1, *noise.shape)
        odds = np.outer(odds, term.odds).ravel()
    sides = np.empty((*left.shape, design.shape[1] + 1))
    sides[..., :-1], sides[..., -1] = design, left
    solved = np.linalg.solve(covariances, sides)
    weighted, weighted_data = solved[..., :-1], solved[..., -1]
    precision = np.diag(np.ones(design.shape[1]) / np.square(priors))
    information = design.T @ weighted + precision
    spreads = np.linalg.inv(information)
    influences = spreads @ weighted.swapaxes(1, 2)
    values = (influences @ left[..., None])[..., 0]
    pulls = weighted_data - (weighted @ values[..., None])[..., 0]
    squares = ((left - values @ design.T) * pulls).sum(axis=1) + values**2 @ np.diagonal(precision)
    deviance = squares + np.linalg.slogdet(covariances)[1] + np.linalg.slogdet(information)[1]
    chance = odds * np.exp(0.5 * (deviance.min() - deviance))
    chance /= chance.sum()

    mean = chance @ values
    apart = values - mean
    grid = (chance[:, None] * np.column_stack([np.ones(len(chance)), pulls])).reshape(
        *(len(term.odds) for term in terms), -1
    )
    axes = range(len(terms))
    sums = [grid.sum(axis=tuple(other for other in axes if other != axis)) for axis in axes]
    return LinearFit(
        mean,
        np.tensordot(chance, spreads, 1) + apart.T * chance @ apart,
        np.tensordot(chance, influences, 1),
        [each[:, 0] for each in sums],
        [
            np.einsum("cij,cj->i", term.covariances, each[:, 1:]) + each[:, 0] @ offsets
            for term, each, offsets in zip(terms, sums, means, strict=True)
        ],
        Misfit(float(squares[0]), len(data) - float(np.trace(influences[0] @ design))),
        Mixture(chance, apart[:, 0], spreads[:, 0, 0]),
    )
