"""The one weighted fit: a linear model whose data share nuisances of unknown size.

    data = design·values + noise + Σ terms

Each term is Gaussian with a known shape of covariance and one of a few possible sizes. Every
combination of sizes is a generalised least-squares fit, and the fits are averaged by their
restricted likelihood (Patterson and Thompson, 1971) times their prior odds. The error therefore
grows with the misfit, and includes the doubt about how large each nuisance is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.stats.misfit import Misfit
from anelastic.stats.mixture import Mixture
from anelastic.stats.symmetric import factor, substitute
from anelastic.vectors import add_to, median

_EXCESS_SIZES, _EXCESS_ODDS = np.r_[0, np.logspace(-0.5, 1.5, 9)], np.r_[9, np.ones(9)]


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
        squares = np.square(sizes, dtype=float).reshape(-1)
        return cls(np.multiply.outer(squares, shape), np.add(np.zeros(len(squares)), odds))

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
        felt = shape.diagonal() > 0
        unit = np.sqrt(median(noise.diagonal()[felt] / shape.diagonal()[felt]))
        return cls.sized(shape, unit * _EXCESS_SIZES, _EXCESS_ODDS)

    @property
    def expected(self) -> Array:
        """The mean covariance, by the odds."""
        return np.tensordot(self.odds / self.odds.sum(), self.covariances, 1)


@dataclass(frozen=True)
class LinearFit:
    """influence: the values are influence·data, so any covariance can be carried through it.

    chances: for each term, the posterior probability of each of its choices. predicted: for each
    term, the part of the data that it explains. misfit: under each term's first choice.
    posterior: a Gaussian for each combination of choices, the first term's changing fastest.
    """

    values: Array
    covariance: Array
    influence: Array
    chances: list[Array]
    predicted: list[Array]
    misfit: Misfit
    posterior: Mixture

    @property
    def errors(self) -> Array:
        return np.sqrt(self.covariance.diagonal())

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
    design = np.array(design, float, order="C").reshape(len(data), -1)
    # The noise is a term with one choice.
    terms = [Term((np.diag(noise) if noise.ndim == 1 else noise)[None], np.ones(1)), *terms]
    starts = [0, *accumulate(len(term.odds) for term in terms)]
    spans = [slice(*each) for each in pairwise(starts)]
    covariances = np.empty((starts[-1], len(data), len(data)))
    means, odds = np.zeros((starts[-1], len(data))), np.empty(starts[-1])
    for term, span in zip(terms, spans, strict=True):
        covariances[span], odds[span] = term.covariances, term.odds
        if term.means is not None:
            means[span] = term.means
    precision = np.zeros(design.shape[1]) + 1 / np.square(priors)
    solved, squares, (chance, mean, chances, predicted) = _fit(
        np.array(data, float), design, precision, covariances, means, odds, np.array(starts)
    )
    count = len(data)
    apart = solved[:, 0, count:] - mean[0, count:]
    return LinearFit(
        mean[0, count:],
        apart.T * chance @ apart - mean[1:, count:],
        mean[1:, :count],
        [chances[span] for span in spans[1:]],
        list(predicted[1:]),
        Misfit(float(squares[0]), count - float(np.vdot(solved[0, 1:, :count], design.T))),
        Mixture(chance, apart, -solved[:, 1:, count:]),
    )


@kernel
def _fit(
    data: Array,
    design: Array,
    precision: Array,
    covariances: Array,
    means: Array,
    odds: Array,
    starts: Array,
) -> tuple[Array, Array, tuple[Array, Array, Array, Array]]:
    choices = _combinations(starts)
    solved, squares, deviance = _fit_each(data, design, precision, covariances, means, choices)
    return solved, squares, _average(solved, deviance, covariances, means, odds, choices)


@kernel
def _combinations(starts: Array) -> Array:
    """A row for each way to take one choice from every term, whose choices begin at `starts`."""
    count = 1
    for term in range(len(starts) - 1):
        count *= starts[term + 1] - starts[term]
    choices = np.empty((count, len(starts) - 1), np.int64)
    for row in range(count):
        rest = row
        for term in range(len(starts) - 1):
            rest, choice = divmod(rest, starts[term + 1] - starts[term])
            choices[row, term] = starts[term] + choice
    return choices


@kernel
def _fit_each(
    data: Array, design: Array, precision: Array, covariances: Array, means: Array, choices: Array
) -> tuple[Array, Array, Array]:
    """Generalised least squares for each combination, with its χ² and restricted deviance.

    With C the covariance and A the design, M = [[C, A], [Aᵀ, −precision]]. The first row of a
    solution is M⁻¹·[data, 0] = [C⁻¹·residual, values]. The others are the last rows of M⁻¹, which
    are [influence, −covariance of the values].
    """
    count, unknowns = design.shape
    matrix = np.zeros((count + unknowns, count + unknowns))
    solved = np.zeros((len(choices), unknowns + 1, count + unknowns))
    squares, deviance = np.zeros(len(choices)), np.zeros(len(choices))
    left, summed = np.empty(count), np.empty(count**2)
    for fit in range(len(choices)):
        for k in range(len(summed)):
            summed[k] = 0
        for i in range(count):
            left[i] = data[i]
        for choice in choices[fit]:
            add_to(summed, 1.0, covariances[choice].ravel())
            add_to(left, -1.0, means[choice])
        for i in range(count):
            solved[fit, 0, i] = left[i]
            for j in range(i + 1):
                matrix[i, j] = summed[np.uint64(i * count + j)]
        for k in range(unknowns):
            for j in range(count + k):
                matrix[count + k, j] = design[j, k] if j < count else 0.0
            matrix[count + k, count + k] = -precision[k]
            solved[fit, k + 1, count + k] = 1
        factor(matrix)
        substitute(matrix, solved[fit])
        for k in range(unknowns):
            value = solved[fit, 0, count + k]
            squares[fit] += precision[k] * value**2
            for i in range(count):
                left[i] -= design[i, k] * value
        for i in range(count):
            squares[fit] += left[i] * solved[fit, 0, i]
        deviance[fit], product = squares[fit], 1.0
        for i in range(len(matrix)):
            product *= abs(matrix[i, i])
            if i == len(matrix) - 1 or not 1e-150 < product < 1e150:
                deviance[fit], product = deviance[fit] - np.log(product), 1.0
    return solved, squares, deviance


@kernel
def _average(
    solved: Array, deviance: Array, covariances: Array, means: Array, odds: Array, choices: Array
) -> tuple[Array, Array, Array, Array]:
    """The chance of each fit, the mean solution, the chance of each choice, and what each term
    explains."""
    count, least = means.shape[1], np.inf
    for value in deviance:
        least = min(least, value)
    chance, total = np.empty(len(choices)), 0.0
    for fit in range(len(choices)):
        chance[fit] = np.exp(0.5 * (least - deviance[fit]))
        for choice in choices[fit]:
            chance[fit] *= odds[choice]
        total += chance[fit]
    mean, chances = np.zeros(solved.shape[1:]), np.zeros(len(odds))
    pulls, owners = np.zeros(means.shape), np.zeros(len(odds), np.int64)
    for fit in range(len(choices)):
        chance[fit] /= total
        for row in range(len(mean)):
            for i in range(solved.shape[2]):
                mean[row, i] += chance[fit] * solved[fit, row, i]
        for term in range(choices.shape[1]):
            choice = choices[fit, term]
            owners[choice] = term
            chances[choice] += chance[fit]
            for i in range(count):
                pulls[choice, i] += chance[fit] * solved[fit, 0, i]
    predicted = np.zeros((choices.shape[1], count))
    for choice in range(len(odds)):
        for i in range(count):
            total = chances[choice] * means[choice, i]
            for j in range(count):
                total += covariances[choice, i, j] * pulls[choice, j]
            predicted[owners[choice], i] += total
    return chance, mean, chances, predicted
