"""The usable traces of a gather, and the two reflections as they really lie on it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from anelastic.arrivals import screening
from anelastic.arrivals.flatness import CHANCE_COHERENCE, has_flat_event_above
from anelastic.arrivals.hum import without_hum
from anelastic.arrivals.rays import rays_at, rays_to
from anelastic.arrivals.tracking import Track, semblance_along, track
from anelastic.errors import warn
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.methods.psqi.horizons import Horizons
from anelastic.spectra.segments import dominant_frequency, is_recorded, samples_around

FEWEST_TRACES = 3
ANGLE, WIDE_ANGLE = 33.0, 45.0
_ENOUGH_TRACES = 16
_FOOT = 0.3048
# Factors by which the offsets may be wrong, and what that means; 0 is a gather after NMO.
_MISTAKES = {
    0: "",
    2: "twice the offsets: if they are half-offsets, give half=y",
    0.5: "half the offsets: if they are full offsets, give half=n",
    _FOOT: "offsets in feet with velocities in m/s: use one unit for both",
    1 / _FOOT: "offsets in metres with velocities in ft/s: use one unit for both",
}


@dataclass(frozen=True)
class Events:
    """gather: usable traces in order of offset. period: the events' dominant one, s.

    counts: how many traces lie within `largest_slowness` at each event, by the picks, so that a
    small change in the data never adds or drops one.
    """

    gather: Gather
    horizons: Horizons
    period: float
    largest_slowness: float
    counts: Array
    flag: Flag
    is_taup: bool


def find_events(
    gather: Gather, picks: Horizons, angle: float | None, is_taup: bool, is_picked: bool
) -> Events:
    if np.count_nonzero(gather.positions < np.concatenate([[0], gather.positions[:-1]])):
        gather = replace(gather, positions=np.abs(gather.positions))
        gather = gather.select(np.argsort(gather.positions, kind="stable"))
    gap = picks[1].zero_offset_time - picks[0].zero_offset_time
    gather, _ = screening.screened(
        gather, 0 if is_taup else rays_to(picks[0], gather.positions)[0] - gap / 4
    )
    if len(gather.traces) < FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA)
    gather = without_hum(gather)
    slowness, counts = _reach(gather, picks, angle, is_taup)
    if is_taup and not counts[0]:
        raise Unmeasurable(Flag.NO_DATA)
    segments = _around(gather, picks, counts, is_taup)
    if np.count_nonzero(is_wild := screening.is_wild(segments[1])):
        gather = gather.select(np.r_[~is_wild, np.ones(len(gather.traces) - len(is_wild), bool)])
        slowness, counts = _reach(gather, picks, angle, is_taup)
        segments = _around(gather, picks, counts, is_taup)
    # Stacks of a few neighbours rise above the noise, and are too short for a wrong velocity to smear.
    upper, lower = (dominant_frequency(each, gather.dt, 1 + len(each) // 12) for each in segments)
    period = (upper * lower) ** -0.5

    tracks = [
        track(gather.select(slice(max(count, 1))), moveout, period, is_taup)
        for count, moveout in zip(counts, picks, strict=True)
    ]
    if not is_taup:
        _check_moveout(gather, picks, tracks, counts, period)
    if counts[0] < FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA)
    if min(each.traces for each in tracks) < FEWEST_TRACES:
        is_inside = all(is_recorded(gather, np.array(h.zero_offset_time), period) for h in picks)
        raise Unmeasurable(Flag.NO_EVENT if is_inside else Flag.OFF_RECORD)
    top, bottom = (each.moveout for each in tracks) if is_picked else picks
    if bottom.zero_offset_time - top.zero_offset_time < period:
        raise Unmeasurable(Flag.INTERFERENCE)
    is_flat = not is_taup and has_flat_event_above(
        gather.select(slice(counts[1])), picks[1], period
    )
    flag = Flag.NMO_CORRECTED if is_flat else Flag.GOOD
    return Events(gather, (top, bottom), period, slowness, counts, flag, is_taup)


def _reach(
    gather: Gather, picks: Horizons, angle: float | None, is_taup: bool
) -> tuple[float, Array]:
    """The largest slowness to use, and how many traces it takes in at each event."""
    critical = min(moveout.critical_slowness for moveout in picks)
    for limit in (angle,) if angle else (ANGLE, WIDE_ANGLE):
        slowness = critical * math.sin(math.radians(limit))
        reaches = [slowness if is_taup else rays_at(each, [slowness])[1, 0] for each in picks]
        counts = gather.positions.searchsorted(reaches, side="right")
        if counts[0] >= _ENOUGH_TRACES:
            break
    return slowness, counts


def _around(gather: Gather, picks: Horizons, counts: Array, is_taup: bool) -> list[Array]:
    """The samples about each pick, on the traces that it reaches."""
    reach = min(0.5 * (picks[1].zero_offset_time - picks[0].zero_offset_time), 0.15)
    near = [gather.select(slice(max(count, 1))) for count in counts]
    return [
        samples_around(
            each, rays_to(pick, each.positions, is_taup)[0], max(int(reach / gather.dt), 8)
        )
        for each, pick in zip(near, picks, strict=True)
    ]


def _check_moveout(
    gather: Gather, picks: Horizons, tracks: list[Track], counts: Array, period: float
) -> None:
    """Give up where the events stack twice as well flat, or with the offsets in another unit."""
    if counts[0] >= _ENOUGH_TRACES and sum(each.semblance for each in tracks) > 1:
        return
    factors, own, others = np.array(list(_MISTAKES)), 0.0, np.zeros(len(_MISTAKES))
    for pick, found, count in zip(picks, tracks, counts, strict=True):
        near = gather.select(slice(max(count, len(gather.traces) // 2)))
        trials = [(found.moveout, 1), *((pick, factor) for factor in _MISTAKES)]
        times = np.array([rays_to(each, factor * near.positions)[0] for each, factor in trials])
        semblances = semblance_along(near, times, period)
        own += semblances[0]
        others += semblances[1:] * (semblances[1:] * len(near.traces) > CHANCE_COHERENCE)
    if others.max() > 2 * own:
        if advice := _MISTAKES[factors[others.argmax()]]:
            warn(f"the reflections fit far better with {advice}")
        raise Unmeasurable(Flag.NO_EVENT if advice else Flag.NMO_CORRECTED)
