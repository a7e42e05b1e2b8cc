"""Series along time: the covariance that like series show, and a smooth function behind one."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from anelastic.gather import Array
from anelastic.stats.fields import triangle
from anelastic.stats.linear import Term

# A part that drifts: its lengths in samples, and its variances over the white part's at order 2.
_LENGTHS, _RATIOS = (4, 16, 64), (0.4, 2.5, 16)


def covariance_like(series: Array, falls: tuple[int, ...]) -> tuple[float, Term]:
    """The white variance and the drift at order 1, from series of orders 2, 3, ….

    `series` has the shape (sample, order). Each is a white part, the same in all, and a moving
    average whose variance falls with the order, to one of the powers `falls`. The drift's choices get
    their odds by restricted likelihood. Before that, no drift has even odds, and a variance of 1
    counts as two more values.
    """
    count, orders = series.shape
    averages, modes, first, precisions, log_odds = _choices(count, orders, falls)
    freedom = (count - 1) * orders + 2
    squares = precisions @ ((modes @ series) ** 2).reshape(len(modes), -1, 1) + 2
    logs = log_odds - freedom / 2 * np.log(squares[..., 0])
    chances = np.exp(np.maximum(logs - logs.max(), -200))
    sizes, odds = chances * squares[..., 0] / freedom, chances.sum(axis=0)
    drifts = np.tensordot((sizes * first / odds).T, averages, 1)
    return float(sizes.sum() / odds.sum()), Term(drifts, odds / odds.sum())


@lru_cache(16)
def _choices(count: int, orders: int, falls: tuple[int, ...]) -> tuple[Array, ...]:
    """For each length, the moving average and its modes once the mean is out. For each ratio and
    fall, its variance at order 1, the precision of each mode and order, and their log odds."""
    averages = np.array([triangle(count, length) for length in _LENGTHS])
    contrasts = np.linalg.svd(np.ones((1, count)))[2][1:]
    strengths, modes = np.linalg.eigh(contrasts @ averages @ contrasts.T)
    order = np.arange(1, orders + 2) / 2
    ratios = np.array([0 * order, *(r * order**-fall for r in _RATIOS for fall in falls)])
    precisions = 1 / (1 + strengths[:, None, :, None] * ratios[:, None, 1:])
    precisions = precisions.reshape(len(averages), len(ratios), -1)
    odds = np.r_[len(ratios) - 1, np.ones(len(ratios) - 1)]
    log_odds = np.log(odds) + np.log(precisions).sum(axis=2) / 2
    return averages, modes.swapaxes(1, 2) @ contrasts, ratios[:, 0], precisions, log_odds


@dataclass(frozen=True)
class Smoothed:
    """widths: how many samples the fit blurs into one, which is 1/diagonal of its resolution matrix."""

    values: Array
    errors: Array
    widths: Array


def fit_smooth(
    data: Array, design: Array, noise: Array, shapes: Array, sizes: Array, level: float
) -> Smoothed:
    """The function f in data = design·f + noise, for a covariance `noise`.

    f is a constant of deviation `level` plus a field of covariance size²·shape, where each of the
    `shapes` is a correlation. As in `linear.fit_linear` the choices are averaged by their likelihood,
    but here all sizes are solved at the cost of one, since a volume takes thousands of such fits.
    """
    constant = design.sum(axis=1)
    whiten = np.linalg.inv(np.linalg.cholesky(noise + level**2 * np.outer(constant, constant)))
    seen = whiten @ design
    field = seen @ shapes
    strengths, modes = np.linalg.eigh(field @ seen.T)
    modes = modes.swapaxes(1, 2)
    seen, field, data = modes @ seen, modes @ field, (modes @ (whiten @ data))[..., None]
    squares, mean = sizes[:, None] ** 2, level**2 * seen.sum(axis=2, keepdims=True)
    kept = 1 / (1 + squares * strengths.clip(0)[:, None])
    logs = (np.log(kept).sum(axis=2) - (kept @ data**2)[..., 0]).ravel() / 2
    chances = np.exp(logs - logs.max())
    chances /= chances.sum()

    def through(other: Array) -> Array:
        """Σ over modes of cov(f, mode)·kept·other, for each shape, size and sample."""
        return squares * (kept @ (field * other)) + kept @ (mean * other)

    def averaged(each: Array) -> Array:
        return chances @ each.reshape(len(chances), -1)

    values = through(data)
    variances = squares * (1 - through(field)) + level**2 - through(mean)
    best = averaged(values)
    errors = np.sqrt(averaged(variances.clip(0) + (values - best) ** 2))
    return Smoothed(best, errors, 1 / np.maximum(averaged(through(seen)), 1 / len(best)))
