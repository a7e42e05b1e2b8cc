"""From each window's t* to 1/Q: between horizons, or as a smooth function of time."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.loss.pooled import PoolLoss
from anelastic.stats.fields import matern
from anelastic.stats.linear import Term, fit_linear
from anelastic.stats.series import covariance_like, fit_smooth

COLUMNS = ("t1", "t2", "invq", "invq_err", "q", "flag", "resolution", "count", "fmin", "fmax")
# Before the data are seen: the deviation of t* in s, of 1/Q, and of 1/Q just outside the intervals.
_TSTAR, INVQ, _OUTSIDE = 0.1, 0.1, 0.02
# 1/Q may vary about its mean by any of these, and forgets its value over so many half windows.
_VARIATIONS, _MEMORY = np.geomspace(0.002, 0.064, 11), 6
# The powers of a ripple's order by which a drift of colour falls: 0 for a sharp edge, 2 and 4 for ever
# smoother filters. With no horizons to hold 1/Q, the smoothest would take a layer's loss for colour.
_SMOOTH_DRIFT, _ROUGH_DRIFT = (2, 4), (0, 2)
# A window whose t* is known no better than this, in s, is left out.
_BLIND = 0.05


@dataclass(frozen=True)
class Series:
    """One place's windows. deviation: of t*, infinite where there is none. The rest is as in
    `PoolLoss`, and `band` holds each window's lowest and highest useful frequency."""

    times: Array
    marks: Array
    tstar: Array
    deviation: Array
    shared: Array
    ripples: Array
    count: Array
    band: Array
    flag: Flag

    @classmethod
    def all_of(
        cls, loss: PoolLoss, times: Array, marks: Array, frequencies: Array, flag: Flag
    ) -> list[Self]:
        is_seen = loss.information > _BLIND**-2
        deviation = np.where(is_seen, np.maximum(loss.information, 1) ** -0.5, np.inf)
        is_useful = loss.weights >= loss.weights.max(axis=2, keepdims=True) / 4
        ends = is_useful.argmax(axis=2), -1 - is_useful[..., ::-1].argmax(axis=2)
        flags = [flag if each else flag | Flag.NOT_CONVERGED for each in loss.is_settled]
        parts = loss.tstar, deviation, loss.shared, loss.ripples, loss.count
        return list(map(cls, times, marks, *parts, frequencies[np.dstack(ends)], flags))

    def less(self, other: "Series") -> "Series":
        """The ripples are subtracted too, so reflectivity that both hold leaves the error."""
        deviation = np.hypot(self.deviation, other.deviation)
        is_seen = np.isfinite(deviation)
        ours, theirs = (
            np.divide(each.deviation, deviation, np.zeros_like(deviation), where=is_seen)[:, None]
            for each in (self, other)
        )
        return Series(
            self.times,
            self.marks,
            self.tstar - other.tstar,
            deviation,
            np.hstack([self.shared, other.shared]),
            ours * self.ripples - theirs * other.ripples,
            self.count,
            self.band,
            self.flag | other.flag,
        )

    @property
    def seen(self) -> Array:
        """The windows that have a t*, if there are two or more."""
        seen = np.flatnonzero(np.isfinite(self.deviation))
        return seen if len(seen) > 1 else seen[:0]

    def errors(self, falls: tuple[int, ...]) -> tuple[Array, Term]:
        """The covariance of their t*, in which the constant is unknown, and the drift of the colour."""
        white, drift = covariance_like(self.ripples[self.seen], falls)
        deviation, shared = self.deviation[self.seen], self.shared[self.seen]
        # A drift is smooth, and must not be learnt from how the windows' errors jitter.
        near = _rough_and_smooth(len(deviation), _MEMORY)[0]
        usual, shared = np.exp(near @ np.log(deviation) / near.sum(axis=1)), shared @ shared.T
        drifts = drift.covariances * np.outer(usual, usual) + drift.covariances[:, :1, :1] * shared
        return white * (np.diag(deviation**2) + shared) + _TSTAR**2, Term(drifts, drift.odds)


def between_horizons(series: Series, hop: float, two_windows: bool = False) -> Array:
    """A row of `COLUMNS` an interval: the t* gained across it, over its length.

    1/Q may vary within an interval, and the reflectivity's colour too. Each adds to the error.
    """
    edges = np.maximum(series.marks[1:], series.marks[0])
    lengths, seen = np.diff(edges), series.seen
    invq, error = np.full((2, len(lengths)), np.nan)
    times, tstar = series.times[seen], series.tstar[seen] - series.tstar[seen[:1]].sum()
    if len(seen) and two_windows:
        noise, drift = series.errors(_ROUGH_DRIFT)
        covariance = noise + drift.expected
        nearest = np.abs(times - edges[:, None]).argmin(axis=1)
        spans = np.diff(times[nearest])
        ratios = (
            np.diff(np.eye(len(seen))[nearest], axis=0)
            / np.where(spans > 0, spans, np.nan)[:, None]
        )
        invq, error = ratios @ tstar, np.sqrt((ratios @ covariance * ratios).sum(axis=1))
    elif len(seen):
        design = _time_in(np.r_[edges[0] - 2 * hop, edges, edges[-1] + 2 * hop], times, hop)
        # A variation of 1/Q that leaves the horizons' t* as it is makes a Brownian bridge.
        zone = edges.searchsorted(times).clip(1, len(lengths)) - 1
        past = (times - edges[zone]).clip(0, lengths[zone])
        bridge = np.minimum.outer(past, past) - np.outer(past, past / (lengths[zone] + 1e-12))
        bridge = bridge * np.equal.outer(zone, zone) + 1e-9 * np.eye(len(seen))
        within = Term.excess(bridge, np.diag(series.deviation[seen] ** 2))
        noise, drift = series.errors(_SMOOTH_DRIFT)
        # Just outside, 1/Q is that of the nearest interval, give or take.
        design[:, 1] += design[:, 0]
        design[:, -2] += design[:, -1]
        priors = np.r_[_OUTSIDE, np.full(len(lengths), INVQ), _OUTSIDE]
        fit = fit_linear(tstar, design, noise, [within, drift], priors)
        invq, error = fit.values[1:-1], fit.errors[1:-1]
    is_reached = (times[:, None] > edges[:-1] - hop) & (times[:, None] < edges[1:] + hop)
    is_known = (error < INVQ / 2) & (is_reached.sum(axis=0) >= 2)
    return _rows(
        series, edges, np.where(is_known, invq, np.nan), np.where(is_known, error, np.nan), lengths
    )


def continuous(series: Series, hop: float, edges: Array) -> Array:
    """A row of `COLUMNS` for each cell between the evenly spaced `edges`."""
    if not len(seen := series.seen):
        return _rows(series, edges, *np.full((3, len(edges) - 1), np.nan))
    step, (noise, drift) = edges[1] - edges[0], series.errors(_ROUGH_DRIFT)
    design = _time_in(np.maximum(edges, series.marks[0]), series.times[seen], hop)
    fit = fit_smooth(
        series.tstar[seen] - series.tstar[seen[0]],
        design - design[0],
        noise + drift.expected,
        _rough_and_smooth(len(edges) - 1, round(_MEMORY * hop / step)),
        _VARIATIONS,
        INVQ,
    )
    rows = _rows(series, edges, fit.values, fit.errors, step * fit.widths)
    top, bottom = series.times[seen[[0, -1]]]
    is_outside = (edges[1:] < top - hop / 2) | (edges[:-1] > bottom + hop / 2)
    rows[is_outside, COLUMNS.index("flag")] += Flag.ASSUMED
    return rows


def _rows(series: Series, edges: Array, invq: Array, error: Array, resolution: Array) -> Array:
    middles, is_seen = (edges[1:] + edges[:-1]) / 2, np.isfinite(series.deviation)
    missing = Flag.NO_BAND if np.ptp(series.ripples) else Flag.NO_DATA
    # As `flags.judge`, for all rows at once.
    judged = Flag.NEGATIVE.value * (invq < 0) + Flag.UNRESOLVED.value * (error >= np.abs(invq))
    flags = np.where(np.isnan(invq), missing.value, series.flag.value | judged)
    about = [
        np.interp(middles, series.times[is_seen], each[is_seen]) + 0 * invq
        if is_seen.any()
        else invq
        for each in (series.count, *series.band.T)
    ]
    q = np.divide(1, invq, np.full(len(invq), np.inf), where=invq != 0)
    return np.column_stack([edges[:-1], edges[1:], invq, error, q, flags, resolution, *about])


def _time_in(edges: Array, centres: Array, hop: float) -> Array:
    """The time that each window's reflections have spent between each two edges, on average."""
    u = np.clip((centres[:, None] - edges) / hop, -1, 1)
    # The ramp max(t − edge, 0), averaged over the window's power, cos⁴.
    cosine = np.cos(np.pi * u)
    waves = 14 + cosine * (16 + 2 * cosine)
    ramp = hop * ((1 + u) ** 2 / 4 - waves / (24 * np.pi**2))
    return -np.diff(ramp + np.maximum(centres[:, None] - edges - hop, 0))


@lru_cache(16)
def _rough_and_smooth(count: int, length: int) -> Array:
    """Matérn's correlations of orders 1/2, as of layers, and 3/2, as of a gradual change."""
    places = np.arange(count)
    return np.array([np.exp(-np.abs(places[:, None] - places) / length), matern(places, length)])
