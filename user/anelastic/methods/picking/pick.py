"""All steps of a pick on one gather."""

from dataclasses import dataclass

import numpy as np

from anelastic.arrivals.curves import Curve, fit_curve
from anelastic.arrivals.follow import follow
from anelastic.arrivals.offset_scale import has_misread_offsets
from anelastic.arrivals.waveform import event_period
from anelastic.errors import warn
from anelastic.flags import Flag
from anelastic.gather import Array, Gather
from anelastic.methods.picking.scan import ETAS, bent, best_trial, is_split, moveouts, tilted
from anelastic.methods.picking.starts import PickOptions
from anelastic.spectra.segments import is_recorded

FEWEST_TRACES = 4
_LONGEST_REACH = 0.25  # s


@dataclass(frozen=True)
class Picked:
    """A value a trace, dead ones included; times and slopes are NaN if there is a `flag`."""

    times: Array
    slopes: Array
    start: Array
    period: float
    flag: Flag
    curve: Curve | None = None


def pick(
    gather: Gather, start: Array, options: PickOptions, previous: Curve | None = None
) -> Picked:
    """`start` comes from `start_times`; the curve of the `previous` gather takes its place."""
    offsets, nothing = gather.positions, np.full(len(start), np.nan)
    start = previous.time(offsets) if previous else start
    if not options.refine:
        slopes = fit_curve(offsets, start, 1e-6 * start.max()).slope(offsets)
        return Picked(start, slopes, start, 10 * gather.dt, Flag.GOOD)
    live, times = gather.without_dead(), start[gather.is_live()]
    if len(np.unique(live.positions)) < FEWEST_TRACES:
        return Picked(nothing, nothing, start, np.nan, Flag.NO_DATA)
    if (options.vnmo or options.interface) and not previous:
        t0 = options.t0 or _zero_offset_time(live.positions, times)
        if has_misread_offsets(live, t0, times):
            return Picked(nothing, nothing, start, np.nan, Flag.NO_EVENT)
    reach = min(_LONGEST_REACH, (gather.end - gather.start) / 8)
    if options.t0 and not previous:
        times = _scanned(live, times, options, reach)
    period = event_period(live, times, reach)
    times = best_trial(live, bent(times, live.positions, period), period)
    period = event_period(live, times, reach)
    is_whole = is_recorded(live, times, period)
    if len(np.unique(live.positions[is_whole])) < FEWEST_TRACES:
        return Picked(nothing, nothing, start, period, Flag.OFF_RECORD)
    if not is_whole.all():
        warn(
            f"the event runs off the record on {(~is_whole).sum()} traces, where its times are extrapolated"
        )
    curve, shared = follow(live.select(is_whole), times[is_whole], period)
    if not shared.is_coherent:
        return Picked(nothing, nothing, start, period, Flag.NO_EVENT)
    return Picked(curve.time(offsets), curve.slope(offsets), start, period, Flag.GOOD, curve)


def _zero_offset_time(offsets: Array, times: Array) -> float:
    """Of the hyperbola through the nearer half of the times."""
    near = np.argsort(np.abs(offsets))[: len(offsets) // 2 + 1]
    terms = np.column_stack([np.ones(len(near)), offsets[near] ** 2])
    return float(np.sqrt(abs(np.linalg.lstsq(terms, times[near] ** 2)[0][0])))


def _scanned(gather: Gather, times: Array, options: PickOptions, reach: float) -> Array:
    t0, offsets = options.t0 or 0, gather.positions
    near = np.argsort(np.abs(offsets))[
        : max(len(offsets) // (1 if options.vnmo else 5), FEWEST_TRACES)
    ]
    period = event_period(gather.select(near), times[near], reach)
    etas = ETAS if options.scan == "nonhyperbolic" else ETAS[:1]
    trials = moveouts(gather, t0, options.vnmo, etas, period)
    if is_split(offsets):
        trials = np.concatenate(
            [trials, tilted(trials[: len(trials) // len(etas)], offsets, t0, period)]
        )
    return best_trial(gather, trials, period)


def hyperbola(offsets: Array, picked: Picked) -> dict[str, float]:
    """The zero-offset time and stacking velocity that fit the picks best."""
    known = np.isfinite(picked.times)
    row = {"t0": np.nan, "vnmo": np.nan, "flag": picked.flag}
    if len(np.unique(offsets[known] ** 2)) < 2:
        return row | {"flag": picked.flag or Flag.NO_DATA}
    slope, start = np.polyfit(offsets[known] ** 2, picked.times[known] ** 2, 1)
    if min(slope, start) <= 0:
        return row | {"flag": picked.flag | Flag.NO_EVENT}
    return row | {"t0": start**0.5, "vnmo": slope**-0.5}
