"""A smoothed map with its error, at a length that the data choose."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from anelastic.gather import Array
from anelastic.methods.maps.averages import Average, Measurements
from anelastic.methods.maps.scatter import Scatter, scatter_of

_SHORTEST = 0.25  # cells; below this a neighbour has no weight to speak of


@dataclass(frozen=True)
class Map:
    """`shared` is the part of the `errors` that no smoothing removes.

    `scatter` is that between neighbours over what their errors lead one to expect. `scores` are
    the risks of each length that was tried on all axes alike.
    """

    values: Array
    errors: Array
    shared: Array
    lengths: tuple[float, ...]
    scatter: float
    scores: dict[float, float]


def smooth(data: Measurements, lengths: Sequence[float] | None = None) -> Map:
    from scipy.ndimage import distance_transform_edt

    scatter = scatter_of(data)
    best, scores = _best_lengths(data, scatter.own)
    lengths = best if lengths is None else lengths
    gaps = distance_transform_edt(~data.is_known)
    values, variances, shared = _filled(data, lengths, scatter, gaps)
    if np.greater(lengths, best).any():
        # What so long a mean smears is its distance from the best one.
        sharper, variances, _ = _filled(data, np.minimum(lengths, best), scatter, gaps)
        variances += (values - sharper) ** 2
    errors = np.sqrt(variances + shared**2 + _gap_variance(values, gaps))
    ratio = float(np.sqrt(scatter.own[data.is_known].mean()))
    return Map(values, errors, shared, tuple(lengths), ratio, scores)


def _best_lengths(data: Measurements, own: Array) -> tuple[tuple[float, ...], dict[float, float]]:
    """The best length for all axes alike, then for each, since bins need not be square."""
    shape = data.values.shape

    def lengths_at(rungs: tuple[int, ...]) -> tuple[float, ...]:
        return tuple(_SHORTEST * 2 ** (rung / 2) for rung in rungs)

    @cache
    def score(rungs: tuple[int, ...]) -> float:
        return Average(data, lengths_at(rungs)).risk(own)

    top = int(2 * np.log2(max(shape) / _SHORTEST))
    ladder = [(rung,) * len(shape) for rung in range(0, top + 1, 2)]
    best, before = min(ladder, key=score), None
    steps = [sign * step for step in np.eye(len(shape), dtype=int) for sign in (1, -1)]
    while best != before:
        nearby = (tuple(np.clip(best + step, 0, top).tolist()) for step in steps)
        best, before = min(best, *nearby, key=score), best
    return lengths_at(best), {lengths_at(rungs)[0]: score(rungs) for rungs in ladder}


def _filled(
    data: Measurements, lengths: Sequence[float] | Array, scatter: Scatter, gaps: Array
) -> Array:
    """As `_estimate`, with a length of at least half of each cell's distance from a value."""
    found, length = _estimate(data, np.array(lengths), scatter), 0.5
    while length < gaps.max():
        if length > min(lengths):
            wider = _estimate(data, np.maximum(lengths, length), scatter)
            share = np.clip(gaps / length - 1, 0, 1)
            found = (1 - share) * found + share * wider
        length *= 2
    return found


def _estimate(data: Measurements, lengths: Array, scatter: Scatter) -> Array:
    """The average, its variance from noise and from smearing, and its shared error.

    A filter H that is the best for a signal S in noise N is S/(S + N), so the power that it
    smears, (1 − H)²·S, is H·(1 − H)² times the data's: that of the residuals after √H, which is a
    Gaussian √2 times shorter.
    """
    average = Average(data, lengths)
    smeared = Average(data, lengths / 2**0.5).of(data.values - average.values)
    shared = np.sqrt(scatter.shared / np.where(data.is_known, data.weights, 1))
    variance = average.noise(scatter.own) + np.maximum(average.of(smeared**2), 0)
    return np.stack([average.values, variance, average.of(shared)])


def _gap_variance(values: Array, gaps: Array) -> Array:
    """How much the map changes over each cell's distance from the nearest value."""
    lags, variances = [0], [0.0]
    while lags[-1] < gaps.max():
        lags.append(lag := max(2 * lags[-1], 1))
        changes = []
        for axis in range(values.ndim):
            along, known = (np.moveaxis(each, axis, 0) for each in (values, gaps == 0))
            changes.append((along[lag:] - along[:-lag])[known[lag:] | known[:-lag]])
        squares = np.concatenate(changes) ** 2
        variances.append(max(squares.mean() if squares.size else 0, variances[-1]))
    return np.interp(gaps, lags, np.sqrt(variances)) ** 2
