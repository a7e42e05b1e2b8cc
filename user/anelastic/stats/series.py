"""Series along time: the covariance that like series show, and a smooth function behind one."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from anelastic.gather import Array

# The lengths, in samples, and the shares of a correlated part that are tried.
_LENGTHS, _SHARES = (2, 4, 8, 16), (0.3, 0.7, 0.95)


def covariance_like(series: Array) -> Array:
    """The covariance of one more series like these, of shape (sample, series), whose means are lost.

    It is a white part and a moving average, averaged over their shares and lengths by restricted
    likelihood. No correlation has even odds, and a variance of 1 counts as two more values.
    """
    shapes, inverses, log_odds = _choices(len(series))
    freedom = (len(series) - 1) * series.shape[1] + 2
    squares = inverses.reshape(len(shapes), -1) @ (series @ series.T).ravel() + 2
    logs = log_odds[0] - series.shape[1] * log_odds[1] - freedom / 2 * np.log(squares)
    chances = np.exp(logs - logs.max())
    return np.tensordot(chances * squares / freedom / chances.sum(), shapes, 1)


@cache
def _choices(count: int) -> tuple[Array, Array, Array]:
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    averages = [np.maximum(1 - apart / length, 0) for length in _LENGTHS]
    white = np.eye(count)
    shapes = np.array([white, *(white + s * (a - white) for a in averages for s in _SHARES)])
    inverses = np.linalg.inv(shapes)
    sums = inverses.sum(axis=2, keepdims=True)
    totals = sums.sum(axis=1, keepdims=True)
    odds = np.r_[len(shapes) - 1, np.ones(len(shapes) - 1)]
    volumes = (np.linalg.slogdet(shapes)[1] + np.log(totals.ravel())) / 2
    return shapes, inverses - sums * sums.swapaxes(1, 2) / totals, np.array([np.log(odds), volumes])


@dataclass(frozen=True)
class Smoothed:
    """widths: how many samples the fit blurs into one, which is 1/diagonal of its resolution matrix."""

    values: Array
    errors: Array
    widths: Array


def fit_smooth(
    data: Array, design: Array, noise: Array, shape: Array, sizes: Array, level: float
) -> Smoothed:
    """The function f in data = design·f + noise, for a covariance `noise`.

    f is a constant of deviation `level` plus a field of covariance size²·shape. As in
    `linear.fit_linear` the sizes are averaged by their likelihood, but here all are solved at the
    cost of one, since a volume takes thousands of such fits.
    """
    constant = design.sum(axis=1)
    whiten = np.linalg.inv(np.linalg.cholesky(noise + level**2 * np.outer(constant, constant)))
    seen = whiten @ design
    field = seen @ shape
    strengths, modes = np.linalg.eigh(field @ seen.T)
    seen, field, data = modes.T @ seen, modes.T @ field, modes.T @ (whiten @ data)
    squares, mean = sizes[:, None] ** 2, level**2 * seen.sum(axis=1)
    kept = 1 / (1 + squares * strengths.clip(0))
    logs = (np.log(kept) - kept * data**2).sum(axis=1) / 2
    chances = np.exp(logs - logs.max())
    chances /= chances.sum()

    def through(other: Array) -> Array:
        """Σ over modes of cov(f, mode)·kept·other, for each size and sample."""
        return squares * (kept @ (field * other)) + (kept * mean) @ other

    values = through(data[:, None])
    explained = squares * through(field) + through(mean[:, None])
    variances = squares * np.diagonal(shape) + level**2 - explained
    best = chances @ values
    errors = np.sqrt(chances @ (variances.clip(0) + (values - best) ** 2))
    return Smoothed(best, errors, 1 / np.maximum(chances @ through(seen), 1 / len(shape)))
