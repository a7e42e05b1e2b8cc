"""The usable traces of a gather, and the two reflections as they really lie on it."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.arrivals.flatness import has_flat_event_above, stacks_better_flat
from anelastic.errors import warn
from anelastic.estimate.psqi.horizons import Horizons
from anelastic.estimate.tracking import event_times, track
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.physics.moveout import Moveout
from anelastic.spectra.fourier import median
from anelastic.spectra.segments import cut_segments, dominant_frequency, is_recorded, samples_around

FEWEST_TRACES = 3
ANGLE, WIDE_ANGLE = 33.0, 45.0
_ENOUGH_TRACES = 16
_WILD_AMPLITUDE = 10.0
_MUTED_SHARE = 0.3
# The clutter of `Track` between which an arrival turns from a lone pulse into a train.
_CLUTTER = (0.08, 0.25)
# Semblance times the number of traces: noise stays below the first, and seldom passes the second.
_NO_COHERENCE, _WEAK_COHERENCE = 2.0, 4.0


@dataclass(frozen=True)
class Events:
    """gather: live traces in order of offset. period: the lower event's dominant one, s.

    texture: as in `Pairs`. counts: how many traces lie within the largest slowness of each event,
    by the picks, so that a small change in the data never adds or drops one.
    """

    gather: Gather
    top: Moveout
    bottom: Moveout
    period: float
    texture: float
    largest_slowness: float
    counts: Array
    flag: Flag
    is_taup: bool


@dataclass(frozen=True)
class Arrival:
    """One reflection, cut out of each trace that holds it whole, with that trace's slowness."""

    moveout: Moveout
    segments: Array
    slownesses: Array
    dt: float

    def strengths(self, slownesses: Array) -> Array:
        """Its relative amplitude without spreading at these slownesses, as a smooth trend."""
        rays = np.minimum(self.slownesses, 0.99 * self.moveout.critical_slowness)
        projections = (
            self.segments.astype(float) @ self.segments.sum(axis=0) * self.moveout.traveltime(rays)
        )
        squares = (rays / (rays[-1] or 1)) ** 2
        apart = squares - squares.mean()
        slope = apart @ projections / (apart @ apart * projections.mean() + 1e-300)
        beyond = np.minimum((slownesses / (rays[-1] or 1)) ** 2, 1.5)
        return np.clip(1 + slope * (beyond - squares.mean()), 0.3, 2)


def cut_arrival(events: Events, which: int, half_length: float, half: int) -> Arrival:
    """Of event 0 or 1. `half_length` is the window's, in seconds; `half` the segment's, in samples."""
    moveout, is_taup = (events.top, events.bottom)[which], events.is_taup
    gather = events.gather.select(slice(events.counts[which]))
    slownesses = gather.positions if is_taup else moveout.slowness_at(gather.positions)
    times = event_times(moveout, gather.positions, is_taup)
    is_whole = is_recorded(gather, times, half_length)
    if is_whole.sum() < FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA if is_whole.all() else Flag.OFF_RECORD)
    if not is_whole.all():
        warn(f"left out {(~is_whole).sum()} traces on which a window runs off the record")
    core = samples_around(gather, times, max(int(0.5 * events.period / gather.dt), 1))
    keep = is_whole & ((core[:, 1:] == core[:, :-1]).mean(axis=1) < _MUTED_SHARE)
    if keep.sum() < FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA)
    return Arrival(
        moveout,
        _balanced(cut_segments(gather, times, half)[keep], half // 2, events.texture),
        slownesses[keep],
        gather.dt,
    )


def find_events(gather: Gather, horizons: Horizons, angle: float | None, is_taup: bool) -> Events:
    gather = _live_and_sorted(gather)
    critical = min(moveout.critical_slowness for moveout in horizons)
    for limit in (angle,) if angle else (ANGLE, WIDE_ANGLE):
        slowness = critical * np.sin(np.radians(limit))
        reaches = [
            slowness if is_taup else float(each.offset(np.array(slowness))) for each in horizons
        ]
        counts = np.searchsorted(gather.positions, reaches, side="right")
        if counts[0] >= _ENOUGH_TRACES:
            break
    if counts[0] < FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA)
    near = [gather.select(slice(count)) for count in counts]

    lower_times = event_times(horizons[1], near[1].positions, is_taup)
    gap = horizons[1].zero_offset_time - horizons[0].zero_offset_time
    segments = samples_around(near[1], lower_times, max(int(min(0.5 * gap, 0.15) / gather.dt), 8))
    # Stacks of a few neighbours rise above the noise, and are too short for a wrong velocity to smear.
    stacks = np.add.reduceat(segments, np.arange(0, len(segments), 1 + len(segments) // 12))
    period = 1 / dominant_frequency(stacks, gather.dt)
    if (is_wild := _is_wild(segments)).any():
        warn(
            f"left out {is_wild.sum()} traces that are {_WILD_AMPLITUDE:g} times as loud as their neighbours"
        )
        keep = np.r_[~is_wild, np.ones(len(gather.traces) - len(is_wild), bool)]
        return find_events(gather.select(keep), horizons, angle, is_taup)

    top, bottom = tracks = [
        track(*each, period, is_taup) for each in zip(near, horizons, strict=True)
    ]
    if not is_taup and stacks_better_flat(
        near, horizons, [each.semblance for each in tracks], period
    ):
        raise Unmeasurable(Flag.NMO_CORRECTED)
    if min(each.traces for each in tracks) < FEWEST_TRACES:
        is_inside = all(is_recorded(gather, np.array(h.zero_offset_time), period) for h in horizons)
        raise Unmeasurable(Flag.NO_EVENT if is_inside else Flag.OFF_RECORD)
    if any(each.semblance < min(_NO_COHERENCE / each.traces, 0.4) for each in tracks):
        raise Unmeasurable(Flag.NO_EVENT)
    if bottom.moveout.zero_offset_time - top.moveout.zero_offset_time < period:
        raise Unmeasurable(Flag.INTERFERENCE)
    texture = float(np.interp((top.clutter + bottom.clutter) / 2, _CLUTTER, (0, 1)))
    is_clear = all(
        each.is_found and each.semblance > min(_WEAK_COHERENCE / each.traces, 0.5)
        for each in tracks
    )
    flag = Flag.GOOD if is_clear else Flag.NO_EVENT
    if not is_taup and has_flat_event_above(near[1], horizons[1], period):
        flag |= Flag.NMO_CORRECTED
    return Events(
        gather, top.moveout, bottom.moveout, period, texture, slowness, counts, flag, is_taup
    )


def _live_and_sorted(gather: Gather) -> Gather:
    gather = gather.without_dead()
    gather = replace(
        gather, traces=_without_bias(gather.traces), positions=np.abs(gather.positions)
    )
    is_sorted = (np.diff(gather.positions) >= 0).all()
    return gather if is_sorted else gather.select(np.argsort(gather.positions, kind="stable"))


def _without_bias(traces: Array) -> Array:
    """A constant under a trace would pass for other reflections. Most data have none to remove."""
    spaced = np.sort(traces[:, :: 1 + traces.shape[1] // 64], axis=1)
    count = spaced.shape[1]
    low, middle, high = (spaced[:, count * k // 4, None] for k in (1, 2, 3))
    is_biased = np.abs(middle) > high - low
    return traces - middle * is_biased if is_biased.any() else traces


def _is_wild(segments: Array) -> Array:
    loudness = _loudness(segments)
    usual = np.maximum(_among_neighbours(loudness), median(loudness))
    return (loudness > _WILD_AMPLITUDE * usual) & (usual > 0)


def _balanced(segments: Array, reach: int, texture: float) -> Array:
    """Each trace at the level of its neighbours, so that uneven coupling does not pass for noise.

    A train of reflections has no AVO to keep, and all its traces come to one level.
    """
    middle = segments.shape[1] // 2
    loudness = _loudness(segments[:, middle - reach : middle + reach + 1]) + 1e-300
    level = _among_neighbours(loudness) ** (1 - texture) * median(loudness) ** texture
    return segments * (level / loudness).astype(np.float32)[:, None]


def _loudness(segments: Array) -> Array:
    return np.sqrt(np.einsum("xt,xt->x", segments, segments, dtype=float))


def _among_neighbours(values: Array) -> Array:
    """The running median of seven."""
    last = len(values) - 1
    around = np.abs(np.arange(len(values))[:, None] + np.arange(-3, 4))
    return np.sort(values[np.maximum(last - np.abs(last - around), 0)], axis=1)[:, 3]
