"""Pairs of the two reflections that share a slowness, and so a path through the overburden."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from anelastic.arrivals.beams import Beams, cell_widths, normalised, stack_noise, trace_weights
from anelastic.arrivals.rays import rays_at, rays_to
from anelastic.arrivals.screening import balance, unmuted_span
from anelastic.arrivals.tracking import VELOCITY_RANGE
from anelastic.errors import InputError, warn
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.loss.pairs import Pairs
from anelastic.methods.psqi.events import FEWEST_TRACES, Events, find_events
from anelastic.methods.psqi.grid import Background, Ladder, climb
from anelastic.methods.psqi.horizons import Horizons, is_multiple, slowness_limit
from anelastic.options import Recipe, option
from anelastic.physics.moveout import Moveout
from anelastic.spectra.segments import cut_segments, is_recorded
from anelastic.spectra.taup import TaupOptions, event_gain, tau_p

MOST_ROWS = 48
NOTE_NAMES = ("flag", "taup", "traces", "t1", "v1", "t2", "v2", "length")
# Lone pulses stack over a wide beam, across which other events cancel. A train has no one moveout.
BEAM = (0.1, 0.3)
# However narrow, a default beam reaches this many traces either way, to rise above the noise.
_LEAST_REACH = 5
# Half the default window, in periods. It never exceeds this share of the interval.
_PERIODS, _INTERVAL_SHARE = 3.0, 0.7
# The step between the train's windows, s, and its limits in periods. Within them, gathers that differ
# only in loss get the same windows, so that the reflectivity cancels from their difference.
_STEP, _STEP_PERIODS = 0.11, (2, 3.5)
# Segments outreach the window, because the trial loss moves energy into it.
_SEGMENT_OVER_WINDOW = 1.5
_TAUP_SLOWNESSES = 64


@dataclass(frozen=True, kw_only=True)
class MatchOptions(TaupOptions):
    recipe: Recipe = option(
        "default",
        "paper gives Reine's method as published, with its bias and its small errors; "
        "given to sfqmatch, it holds for the later steps",
    )
    reference: Literal["slowness", "fixed"] = option(
        "slowness",
        "with recipe=paper: the upper event at the same slowness, or fixed at the nearest offset",
    )
    domain: Literal["auto", "taup", "tx"] = option(
        "auto",
        "match the events by time slope in t-x, which auto does, or on τ-p traces",
    )
    angle: float | None = option(
        None,
        "largest ray angle in the fastest interval; default: 33, or 45 with few near traces",
        "degrees",
        above=0,
        at_most=60,
    )
    rows: int | None = option(
        None,
        f"slownesses at which the ratio is measured; default: 12, or {MOST_ROWS} with recipe=paper",
        at_least=2,
        at_most=MOST_ROWS,
    )
    beam: float | None = option(
        None,
        "each row stacks this share of the slowness range either way; "
        "default: from 0.1 in a train of reflections to 0.3 for lone pulses; 0 for AVA",
        at_least=0,
        at_most=0.5,
    )
    length: float | None = option(
        None,
        "length of the window; default: about 6 dominant periods, at most 1.4·(t2 − t1)",
        "s",
        above=0,
    )

    @property
    def row_count(self) -> int:
        return self.rows or (MOST_ROWS if self.recipe == "paper" else 12)


@dataclass(frozen=True)
class Matched:
    """There are no `pairs` where the interval's bounds are not reflections."""

    pairs: Pairs | None
    events: Events
    ladder: Ladder
    traces: int

    @property
    def background(self) -> Background:
        return self.ladder.background

    @property
    def notes(self) -> dict[str, float]:
        """What the result's row says of this step."""
        found = [(each.zero_offset_time, each.stacking_velocity) for each in self.ladder.horizons]
        length = 2 * (self.pairs.half_length if self.pairs else self.ladder.step)
        values = (self.events.flag, self.events.is_taup, self.traces, *found[0], *found[1], length)
        return {name: float(value) for name, value in zip(NOTE_NAMES, values, strict=True)}


@dataclass(frozen=True)
class _Arrival:
    """One reflection, cut out of each trace that holds it whole, with that trace's index and slowness."""

    moveout: Moveout
    segments: Array
    indices: Array
    slownesses: Array


def longest_half_segment(times: Array, options: MatchOptions, dt: float, samples: int) -> int:
    """In samples: no segment reaches further from its centre. `times` has shape (gather, 2)."""
    gap = min(np.nanmax(times[:, 1] - times[:, 0]), samples * dt)
    half_length = options.length / 2 if options.length else _INTERVAL_SHARE * gap
    return int(_SEGMENT_OVER_WINDOW * min(half_length, samples * dt) / dt) + 1


def match(
    gather: Gather,
    picks: Horizons,
    options: MatchOptions,
    is_taup: bool = False,
    is_picked: bool = True,
) -> Matched:
    """`is_taup` says that the gather's positions are slownesses already, and `is_picked` that the
    horizons are reflections."""
    if options.length and not 4 * gather.dt <= options.length <= gather.end - gather.start:
        raise InputError(
            f"length={options.length:g} must lie between four samples, {4 * gather.dt:g} s, "
            f"and the record, {gather.end - gather.start:g} s"
        )
    events = find_events(gather, picks, options.angle, is_taup, is_picked)
    traces = len(events.gather.traces)
    if options.domain == "taup" and not is_taup:
        events = _in_taup(events, options)
    step = min(max(_STEP, _STEP_PERIODS[0] * events.period), _STEP_PERIODS[1] * events.period)
    ladder = climb(events, options.length / 2 if options.length else step)
    if not is_picked:
        if np.count_nonzero(ladder.is_coherent) < 2:
            raise Unmeasurable(events.flag | Flag.NO_EVENT)
        return Matched(None, events, replace(ladder, horizons=picks), traces)
    gap = picks[1].zero_offset_time - picks[0].zero_offset_time
    # Near the record's end the window shrinks, by up to half, to keep a quarter of the traces.
    room = events.gather.end - ladder.times[1][len(ladder.times[1]) // 4]
    half_length = min(max(room, _PERIODS / 2 * events.period), _PERIODS * events.period)
    half_length = min(half_length, _INTERVAL_SHARE * gap)
    half_length = options.length / 2 if options.length else half_length
    arrivals = [_cut(events, ladder, which, half_length) for which in (0, 1)]
    if not (ladder.is_coherent[0] and ladder.is_coherent[-1]):
        raise Unmeasurable(events.flag | Flag.NO_EVENT)
    changes = [
        each.stacking_velocity / pick.stacking_velocity
        for each, pick in zip(ladder.horizons, picks, strict=True)
    ]
    if max(abs(math.log(each)) for each in changes) > VELOCITY_RANGE:
        events = replace(events, flag=events.flag | Flag.NO_EVENT)
    if is_multiple(picks, events.period):
        events = replace(events, flag=events.flag | Flag.MULTIPLE)
    return Matched(_pairs(events, arrivals, half_length, options), events, ladder, traces)


def _in_taup(events: Events, options: MatchOptions) -> Events:
    gather = events.gather
    largest = min(
        events.largest_slowness, slowness_limit(events.horizons[1], gather.positions, options.taper)
    )
    slownesses = largest * (np.arange(_TAUP_SLOWNESSES) + 0.5) / _TAUP_SLOWNESSES
    planes = tau_p(gather, slownesses, options)
    planes = replace(
        planes, traces=(planes.traces / (np.abs(planes.traces).max() or 1)).astype(np.float32)
    )
    return replace(
        events,
        gather=planes,
        largest_slowness=largest,
        counts=np.full(2, len(slownesses)),
        is_taup=True,
    )


def _cut(events: Events, ladder: Ladder, which: int, half_length: float) -> _Arrival:
    count, moveout = events.counts[which], ladder.horizons[which]
    gather, times = events.gather.select(slice(count)), ladder.times[which][:count]
    is_whole = is_recorded(gather, times, half_length)
    if (whole := np.count_nonzero(is_whole)) < FEWEST_TRACES:
        raise Unmeasurable(Flag.OFF_RECORD)
    if whole < count:
        warn(f"left out {count - whole} traces on which a window runs off the record")
    first, last = unmuted_span(gather)
    lead = times - first
    keep = is_whole & (np.minimum(lead, last - times) > events.period / 2)
    if np.count_nonzero(keep) < FEWEST_TRACES:
        raise Unmeasurable(Flag.NO_DATA)
    # A mute may cut into the pulse, unless the pulse itself is the first thing on all traces.
    is_clear = keep & (lead > half_length / 2)
    keep = is_clear if np.count_nonzero(is_clear) >= FEWEST_TRACES else keep
    half = int(_SEGMENT_OVER_WINDOW * half_length / gather.dt) + 1
    segments = cut_segments(gather, times, half)[keep]
    segments[ladder.polarity[:count][keep] < 0] *= -1
    balance(segments, half // 2)
    slownesses = rays_to(moveout, gather.positions[keep], events.is_taup)[1]
    return _Arrival(moveout, segments, np.flatnonzero(keep), slownesses)


def _pairs(
    events: Events, arrivals: list[_Arrival], half_length: float, options: MatchOptions
) -> Pairs:
    """Stacks of each event with the same weights in slowness."""
    upper, lower = arrivals
    top, bottom, dt = upper.moveout, lower.moveout, events.gather.dt
    spacing = max((p[-1] - p[0]) / (len(p) - 1) for p in (upper.slownesses, lower.slownesses))
    lowest = max(max(each.slownesses[0] for each in arrivals) - spacing, 0.0)
    highest = min(events.largest_slowness, *(each.slownesses[-1] for each in arrivals))
    if lowest > highest:
        raise Unmeasurable(Flag.NO_DATA)
    half, reach = upper.segments.shape[1] // 2, int(half_length / dt)
    inner = [each.segments[:, half - reach : half + reach + 1].copy() for each in arrivals]
    stacks = [each.sum(axis=0) for each in inner]
    share = _beam(stacks) if options.beam is None else options.beam
    least_width = spacing * (_LEAST_REACH if options.beam is None else 1)
    beams = Beams(lowest, highest, options.row_count, share)
    # A dull geophone stands out under the cleaner event. Turned down there alone, it would pass for loss.
    weights = np.full(len(events.gather.traces), np.inf)
    for each, part in zip(arrivals, inner, strict=True):
        weights[each.indices] = np.minimum(weights[each.indices], trace_weights(part))
    mixes = [
        normalised(
            beams.weights(each.slownesses, least_width)
            * cell_widths(each.slownesses)
            * weights[each.indices]
        )
        for each in arrivals
    ]
    keep = mixes[0].any(axis=1) & mixes[1].any(axis=1)
    if keep.sum() < 2:
        raise Unmeasurable(Flag.NO_DATA)
    mixes = [mix[keep] for mix in mixes]
    rays = [np.minimum(each.slownesses, 0.99 * bottom.critical_slowness) for each in arrivals]
    # The overburden's loss cancels only if both events spent the same time in it.
    early, late = rays_at(top, rays[0])[0], rays_at(bottom, rays[1])[0]
    mixes[0] = _tilted(mixes[0], early, mixes[1] @ rays_at(top, rays[1])[0])
    delays = mixes[1] @ late - mixes[0] @ early
    slownesses, turn = mixes[1] @ rays[1], 0.0
    if not events.is_taup:
        # Each row takes the size that it would have as a plane wave, so that intercepts are AVA.
        p = np.maximum(slownesses, 1e-3 * events.largest_slowness)
        for mix, each in zip(mixes, arrivals, strict=True):
            _, offsets, widening = rays_at(each.moveout, p)
            mix *= event_gain(p, offsets, widening, options)[:, None]
        turn = _avo_turn(bottom, rays[1], inner[1] @ stacks[1] * late)
        turn = (turn - _avo_turn(top, rays[0], inner[0] @ stacks[0] * early)) / (2 * np.pi)
    scale = len(mixes[0]) / mixes[0].sum()
    mixes = [scale * mix for mix in mixes]
    spectra, covariances = zip(
        *(stack_noise(*each) for each in zip(inner, mixes, strict=True)), strict=True
    )
    both = np.array(covariances)
    gains = both.diagonal(axis1=1, axis2=2) + 1e-300
    both /= 2 * np.sqrt(gains[:, :, None] * gains[:, None] + 1e-300)
    reference, target = (mix @ each.segments for mix, each in zip(mixes, arrivals, strict=True))
    return Pairs(
        reference,
        target,
        dt,
        delays,
        slownesses,
        half_length,
        np.array(spectra),
        gains,
        both[0] + both[1],
        turn,
    )


def _beam(stacks: list[Array]) -> float:
    """By the share of each stack's energy that lies in the middle half of its window."""
    quarter, middle = len(stacks[0]) // 4, 0.0
    for stack in stacks:
        inner = stack[quarter : len(stack) - quarter]
        middle += float(inner @ inner) / (float(stack @ stack) + 1e-300) / 2
    return BEAM[0] + (BEAM[1] - BEAM[0]) * max(2 * middle - 1, 0)


def _tilted(mix: Array, values: Array, wanted: Array) -> Array:
    """The nearest weights that give the `wanted` means, within one deviation of each row's values."""
    means = mix @ values
    apart = values - means[:, None]
    deviation = np.sqrt(np.vecdot(mix * apart, apart)) + 1e-9
    tilt = np.minimum(np.maximum((wanted - means) / deviation, -1), 1) / deviation
    return mix * (1 + apart * tilt[:, None])


def _avo_turn(moveout: Moveout, slownesses: Array, strengths: Array) -> float:
    """The phase, times ω, that AVO gives a spherical wave, and that would pass for a Q contrast's.

    By stationary phase, a strength of 1 + s·p² brings the factor 1 + 2s/(iω·v²·t0).
    """
    sines, count = (slownesses * moveout.stacking_velocity) ** 2, len(slownesses)
    apart = sines - sines.sum() / count
    # A short spread says little of AVO, and would turn its noise into a large gradient.
    slope = apart @ strengths / (apart @ apart + count * 0.01**2)
    gradient = float(slope / (strengths.sum() / count + 1e-300))
    return 2 * min(max(gradient, -5), 5) / moveout.zero_offset_time
