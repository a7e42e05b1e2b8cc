"""Whether neighbours agree as well as their errors say."""

import numpy as np

from anelastic.estimate.maps.smoother import Measurements
from anelastic.gather import Array

_OUTLIER = 5.0  # standard errors


def scatter_of(data: Measurements) -> float:
    """The scatter between neighbours over that which their errors imply; 1 if it may be 1.

    Geology adds to it at long lags, and supergathers may take from it at short ones.
    """
    count, merged = data.is_known.sum(), data.merged[-1]
    if count < 10 * merged:
        return 1.0
    ratios = [_curvature(data, lag) for lag in {1, merged}]
    ratio = np.clip(1, min(ratios), max(ratios))
    doubt = 2 * np.sqrt(4 * np.prod(data.merged) / count)
    return 1.0 if np.exp(-doubt) < ratio < np.exp(doubt) else float(np.sqrt(ratio))


def _curvature(data: Measurements, lag: int) -> float:
    """The mean square of second differences, which no trend enters, in units of their variance."""
    known = np.flatnonzero(data.is_known)
    cells = np.stack([known[: -2 * lag], known[lag:-lag], known[2 * lag :]])
    factors = np.stack([cells[2] - cells[1], cells[0] - cells[2], cells[1] - cells[0]])
    terms = factors / np.sqrt(data.weights.ravel()[cells])
    correlation = np.maximum(1 - np.abs(cells - cells[:, None]) / data.merged[-1], 0)
    squares = (factors * data.values.ravel()[cells]).sum(axis=0) ** 2
    squares /= np.einsum("in,ijn,jn->n", terms, correlation, terms)
    # The few that straddle a real edge must not count for more than a large random miss.
    return float(np.minimum(squares, 30 * np.median(squares)).mean())


def outliers(data: Measurements) -> Array:
    """True for values far from the median of their neighbours along every axis.

    A median keeps an edge, a thin body agrees with its neighbours along one axis, and a sharp
    crest has steep flanks.
    """
    from scipy.ndimage import median_filter

    limit = _OUTLIER * max(scatter_of(data), 1)
    is_outlier = data.is_known & (data.is_known.sum() >= 10)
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
        allowed = np.maximum(limit * np.sqrt(variances + variance / 2), 3 * merged * step)
        verdicts[known] &= np.abs(line - middle) > allowed
    return is_outlier
