"""A smoothed map with its error, at a length that the data choose."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from anelastic.estimate.maps.scatter import scatter_of
from anelastic.estimate.maps.smoother import Average, Measurements, convolve
from anelastic.gather import Array

_SHORTEST = 0.25  # cells; below this a neighbour has no weight to speak of
_BIAS_FACTOR = 1.7  # bias over its change on halving the length: 4/3 on a curve, 2 at an edge
_LEAST_COVER = 0.1  # of one typical value, under the kernel, to need no longer one


@dataclass(frozen=True)
class Map:
    """`scatter` is that between neighbours over what their errors lead one to expect.

    `scores` are the risks of each length that was tried on all axes alike.
    """

    values: Array
    errors: Array
    lengths: tuple[float, ...]
    scatter: float
    scores: dict[float, float] = field(default_factory=dict)


def smooth(data: Measurements, lengths: Sequence[float] | None = None) -> Map:
    scatter = scatter_of(data)
    scores: dict[float, float] = {}
    if lengths is None:
        lengths, scores = _choose_lengths(data, scatter)
    values, errors, cover = _estimate(data, lengths, scatter)
    longer = np.maximum(lengths, _SHORTEST)
    while (cover < 1).any() and longer.min() < 2 * max(data.values.shape):
        longer = 2 * longer
        wide, wide_errors, wide_cover = _estimate(data, longer, scatter)
        values += (1 - cover) * (wide - values)
        errors += (1 - cover) * (wide_errors - errors)
        cover = np.maximum(cover, wide_cover)
    errors = np.sqrt(errors**2 + _gap_variance(values, data.is_known))
    return Map(values, errors, tuple(lengths), scatter, scores)


def _choose_lengths(
    data: Measurements, scatter: float
) -> tuple[tuple[float, ...], dict[float, float]]:
    """The best length for all axes alike, then for each, since bins need not be square."""
    shape = data.values.shape

    def lengths_at(rungs: tuple[int, ...]) -> tuple[float, ...]:
        return tuple(_SHORTEST * 2 ** (rung / 2) for rung in rungs)

    @cache
    def score(rungs: tuple[int, ...]) -> float:
        return data.average(lengths_at(rungs)).risk(scatter)

    top = int(2 * np.log2(max(shape) / _SHORTEST))
    ladder = [
        (rung,) * len(shape) for rung in range(0, top + 1, 1 if data.values.size < 1e5 else 2)
    ]
    best, before = min(ladder, key=score), None
    steps = [sign * step for step in np.eye(len(shape), dtype=int) for sign in (1, -1)]
    while best != before:
        nearby = (tuple(np.clip(best + step, 0, top).tolist()) for step in steps)
        best, before = min(best, *nearby, key=score), best
    return lengths_at(best), {lengths_at(rungs)[0]: score(rungs) for rungs in ladder}


def _estimate(
    data: Measurements, lengths: Sequence[float] | Array, scatter: float
) -> tuple[Array, Array, Array]:
    """The average, its error, and how far each cell is covered by values, from 0 to 1."""
    average = data.average(list(lengths))
    typical = np.median(data.weights[data.is_known])
    cover = np.where(data.is_known, 1, np.minimum(average.total / (_LEAST_COVER * typical), 1))
    noise = average.covariance(average)
    # Neighbours that agree far better than their errors share those errors, which no mean removes.
    shared = max(1 - 2 * scatter**2, 0)
    stated = convolve(np.sqrt(data.weights), average.kernel) / average.total
    variance = max(scatter**2, 1 - shared) * noise + shared * stated**2
    variance += _squared_bias(average, noise, np.asarray(lengths), scatter)
    return average.values, np.sqrt(variance), np.where(cover < 1e-3, 0, cover)


def _squared_bias(average: Average, noise: Array, lengths: Array, scatter: float) -> Array:
    """What the average smears, from how much more than by noise a shorter one differs nearby."""
    data = average.data
    sharper = data.average(list(lengths / 2))
    by_noise = noise + sharper.covariance(sharper) - 2 * average.covariance(sharper)
    excess = (average.values - sharper.values) ** 2 - scatter**2 * by_noise
    nearby = convolve(np.where(data.is_known, excess, 0) * data.weights, average.kernel)
    # In a gap the kernel is lopsided, so the bias there may be above that of any measured cell.
    own = np.where(data.is_known | (sharper.total < 1e-6 * average.total), 0, excess)
    return _BIAS_FACTOR**2 * np.maximum(nearby / average.total, own).clip(0)


def _gap_variance(values: Array, is_known: Array) -> Array:
    """How much the map changes over each cell's distance from the nearest value."""
    from scipy.ndimage import distance_transform_edt

    if is_known.all():
        return np.zeros(values.shape)
    distances = distance_transform_edt(~is_known)
    lags, variances = [0], [0.0]
    while lags[-1] < distances.max():
        lags.append(lag := max(2 * lags[-1], 1))
        changes = []
        for axis in range(values.ndim):
            along, known = (np.moveaxis(each, axis, 0) for each in (values, is_known))
            changes.append((along[lag:] - along[:-lag])[known[lag:] | known[:-lag]])
        squares = np.concatenate(changes) ** 2
        variances.append(max(squares.mean() if squares.size else 0, variances[-1]))
    return np.interp(distances, lags, np.sqrt(variances)) ** 2
