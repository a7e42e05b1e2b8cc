"""How much of the rows' errors neighbours share, from how well they agree."""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array
from anelastic.methods.maps.averages import Measurements
from anelastic.stats.fields import matern
from anelastic.stats.linear import Term, fit_linear
from anelastic.stats.misfit import SIGNIFICANCE

_OUTLIER = 5.0  # standard errors
_FEWEST_ROWS = 10
_RUN, _MOST_RUNS = 25, 40  # a thousand rows give a variance to 5%
_QUARTILE = 0.6745  # of a unit normal


@dataclass(frozen=True)
class Scatter:
    """The variance of each row that is its `own`, and that is `shared` with its neighbours.

    Both are in units of its stated variance. Together they are 1, or more if rows scatter more.
    """

    own: Array
    shared: Array


def scatter_of(data: Measurements) -> Scatter:
    """Runs of rows are fitted as a trend, a smooth field, and noise of one of several sizes.

    What an error holds beyond that noise cannot be told from the field, so it is shared. At even
    odds the noise is as stated: all of the error, or all of its random part. Otherwise it is any
    share of the systematic part more, or any share of the random part less, or exceeds the error.
    """
    steps = np.linspace(0.1, 1, 10)
    random, systematic = np.r_[
        [(1, 0)],
        np.c_[np.r_[1e-3, 0.03, steps[:-1]], np.zeros(11)],
        np.c_[np.ones(5), steps[1::2]],
        np.outer(np.r_[1.15, 1.3, np.geomspace(1.5, 100, 13)], [1, 1]),
    ].T
    odds = np.r_[1 / 3, np.full(11, 1 / 66), np.full(5, 1 / 15), np.full(15, 1 / 90)]
    shares = np.broadcast_to(data.random, data.values.shape)
    evidence = np.log(odds)
    for cells in _runs(data):
        share, variances = shares.flat[cells], 1 / data.weights.flat[cells]
        choices = variances * (np.outer(random, share) + np.outer(systematic, 1 - share))
        noise = Term(choices[..., None] * np.eye(len(cells)), np.ones(len(odds)))
        places = np.column_stack(np.unravel_index(cells, shares.shape)) / data.merged
        sizes = np.sqrt(np.median(variances)) * np.r_[0, np.logspace(0, 2.5, 6)]
        field = Term.sized(matern(places, _RUN / 2), sizes)
        values = data.values.flat[cells]
        fit = fit_linear(
            values - values.mean(), np.ones(len(cells)), 1e-6 * variances, [noise, field]
        )
        # A run may cross a sharp edge, so none can overrule the rest.
        evidence += np.log(fit.chances[0] + SIGNIFICANCE / len(odds))
    chances = np.exp(evidence - evidence.max())
    chances /= chances.sum()

    def mean(of_random: Array, of_systematic: Array) -> Array:
        return chances @ of_random * shares + chances @ of_systematic * (1 - shares)

    return Scatter(
        mean(random, systematic), mean(np.maximum(1 - random, 0), np.maximum(1 - systematic, 0))
    )


def _runs(data: Measurements) -> list[Array]:
    """Cells of neighbouring rows that have no gather in common, spread over the map."""
    is_apart = np.zeros_like(data.is_known)
    is_apart[tuple(slice(None, None, count) for count in data.merged)] = True
    cells = np.flatnonzero(data.is_known & is_apart)
    if len(cells) < _FEWEST_ROWS:
        return []
    runs = np.array_split(cells, -(-len(cells) // _RUN))
    return runs[:: -(-len(runs) // _MOST_RUNS)]


def outliers(data: Measurements) -> Array:
    """True for values far from the median of their neighbours along every axis.

    A median keeps an edge, a thin body agrees with its neighbours along one axis, and a sharp
    crest has steep flanks.
    """
    from scipy.ndimage import median_filter

    is_outlier = data.is_known & (data.is_known.sum() >= _FEWEST_ROWS)
    for axis, merged in enumerate(data.merged):
        values, weights, known, verdicts = (
            np.moveaxis(each, axis, -1)
            for each in (data.values, data.weights, data.is_known, is_outlier)
        )
        line, variances = values[known], 1 / weights[known]
        middle, variance, step = (
            median_filter(each, 2 * merged + 3, mode="mirror")
            for each in (line, variances, np.abs(np.diff(line, prepend=line[0])))
        )
        misses, errors = np.abs(line - middle), np.sqrt(variances + variance / 2)
        scale = max(np.median(misses / errors) / _QUARTILE, 1)
        verdicts[known] &= misses > np.maximum(_OUTLIER * scale * errors, 3 * merged * step)
    return is_outlier
