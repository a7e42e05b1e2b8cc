"""Pairs of the two reflections that share a slowness, and so a path through the overburden."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.estimate.psqi import domains
from anelastic.estimate.psqi.beams import Beams
from anelastic.estimate.psqi.events import Events, cut_arrival, find_events
from anelastic.estimate.psqi.horizons import Horizons
from anelastic.estimate.psqi.slant import rows_in_taup
from anelastic.estimate.ratio.surface import Pairs
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.options import option
from anelastic.spectra.noise import unshared_noise
from anelastic.spectra.taup import TaupOptions

MOST_ROWS = 48
NOTE_NAMES = ("flag", "taup", "traces", "t1", "v1", "t2", "v2", "length", "texture")
# Half the default window, in periods: short for lone pulses, to keep other events out, and long
# in a train of reflections, to average over them. It never exceeds this share of the interval.
PERIODS, _INTERVAL_SHARE = (2.5, 12.0), 0.7
# A train of reflections has no one moveout along which a wide beam could stack it.
BEAM = (0.3, 0.1)
# Segments outreach the window, because the trial loss moves energy into it.
_SEGMENT_OVER_WINDOW = 1.75


@dataclass(frozen=True, kw_only=True)
class MatchOptions(TaupOptions):
    domain: Literal["auto", "taup", "tx"] = option(
        "auto",
        "match on τ-p traces, or by time slope in t-x; auto takes τ-p where the geometry allows",
    )
    angle: float | None = option(
        None,
        "largest ray angle in the fastest interval; default: 33, or 45 with few near traces",
        "degrees",
        above=0,
        at_most=60,
    )
    rows: int = option(
        12, "slownesses at which the ratio is measured", at_least=2, at_most=MOST_ROWS
    )
    beam: float | None = option(
        None,
        "each row stacks this share of the slowness range either way; "
        "default: 0.3 for lone pulses, 0.1 among other reflections; 0 for AVA",
        at_least=0,
        at_most=0.5,
    )
    length: float | None = option(
        None,
        "of the window; default: 5 dominant periods for lone pulses, "
        "24 among other reflections, at most 1.4·(t2 − t1)",
        "s",
        above=0,
    )


@dataclass(frozen=True)
class Matched:
    pairs: Pairs
    events: Events
    is_taup: bool

    @property
    def notes(self) -> dict[str, float]:
        """What the result's row says of this step."""
        top, bottom = self.events.top, self.events.bottom
        found = (
            top.zero_offset_time,
            top.stacking_velocity,
            bottom.zero_offset_time,
            bottom.stacking_velocity,
        )
        values = (
            self.events.flag,
            self.is_taup,
            len(self.events.gather.traces),
            *found,
            2 * self.pairs.half_length,
            self.events.texture,
        )
        return {name: float(value) for name, value in zip(NOTE_NAMES, values, strict=True)}


def longest_half_segment(times: Array, options: MatchOptions, dt: float, samples: int) -> int:
    """In samples: no segment reaches further from its centre. `times` has shape (gather, 2)."""
    gap = min(np.nanmax(times[:, 1] - times[:, 0]), samples * dt)
    return (
        int(_SEGMENT_OVER_WINDOW * min(_longest_half_window(gap, options), samples * dt) / dt) + 1
    )


def match(
    gather: Gather, horizons: Horizons, options: MatchOptions, is_taup: bool = False
) -> Matched:
    """`is_taup` says that the gather's positions are slownesses already."""
    if options.length and not 4 * gather.dt <= options.length <= gather.end - gather.start:
        raise InputError(
            f"length={options.length:g} must lie between four samples, {4 * gather.dt:g} s, "
            f"and the record, {gather.end - gather.start:g} s"
        )
    events = find_events(gather, horizons, options.angle, is_taup)
    half_length = _longest_half_window(
        horizons[1].zero_offset_time - horizons[0].zero_offset_time, options
    )
    if not options.length:
        half_length = min(half_length, _fitting_half_window(events))
    half = int(_SEGMENT_OVER_WINDOW * half_length / gather.dt) + 1
    arrivals = [cut_arrival(events, each, half_length, half) for each in (0, 1)]
    share = float(np.interp(events.texture, (0, 1), BEAM)) if options.beam is None else options.beam
    beams = Beams(*domains.slowness_range(arrivals, events.largest_slowness), options.rows, share)
    if beams.lowest > beams.highest:
        raise Unmeasurable(Flag.NO_DATA)
    is_spherical = not is_taup and options.source == "point"
    taup_beams = None if is_taup else _beams_for_taup(events, beams, options)
    rows = (
        rows_in_taup(events, arrivals, taup_beams, options)
        if taup_beams
        else domains.rows_by_slope(arrivals, beams, events.texture, is_spherical)
    )
    if len(rows.delays) < 2:
        raise Unmeasurable(Flag.NO_DATA)

    inner = slice(half - int(half_length / gather.dt), half + int(half_length / gather.dt) + 1)
    spectra = np.array([unshared_noise(each.segments[:, inner]) for each in arrivals])
    covariances = np.array([each @ each.T for each in rows.noise_weights])
    gains = np.diagonal(covariances, axis1=1, axis2=2) + 1e-300
    correlation = (covariances / np.sqrt(gains[:, :, None]) / np.sqrt(gains[:, None])).mean(axis=0)
    turns = [domains.avo_turn(each) if is_spherical else 0.0 for each in arrivals]
    reference, target = rows.segments
    pairs = Pairs(
        reference,
        target,
        gather.dt,
        rows.delays,
        rows.slownesses,
        half_length,
        spectra,
        gains,
        correlation,
        events.texture,
        (turns[1] - turns[0]) / (2 * np.pi),
    )
    return Matched(pairs, events, is_taup or taup_beams is not None)


def _longest_half_window(gap: float, options: MatchOptions) -> float:
    return options.length / 2 if options.length else _INTERVAL_SHARE * gap


def _fitting_half_window(events: Events) -> float:
    """What the clutter asks for, beyond the least, is taken only where the record has room."""
    gather, slowness = events.gather, np.array([0, events.largest_slowness])
    earliest = (
        events.top.intercept_time(slowness).min() if events.is_taup else events.top.zero_offset_time
    )
    latest = events.bottom.zero_offset_time
    if not events.is_taup:
        farthest = events.bottom.time_at(gather.positions[-1:])[0]
        latest = min(events.bottom.traveltime(slowness)[1], farthest)
    room = min(earliest - gather.start, gather.end - latest) - gather.dt
    wanted = np.interp(events.texture, (0, 1), PERIODS) * events.period
    return float(max(min(wanted, room), PERIODS[0] * events.period))


def _beams_for_taup(events: Events, beams: Beams, options: MatchOptions) -> Beams | None:
    """The beams cut to what a τ-p transform can give, or None to stay in t-x."""
    if options.domain == "tx" or len(np.unique(events.gather.positions)) < 3:
        return None
    unspoilt = domains.slowness_limit(events.bottom, events.gather.positions, options.taper)
    beams = replace(beams, highest=min(beams.highest, unspoilt))
    objection = domains.objection_to_taup(events, beams.lowest, beams.highest)
    if objection and options.domain == "auto":
        warn(f"{objection}, so the reflections were matched by time slope in t-x")
        return None
    if objection:
        warn(f"{objection}; domain=tx would be safer")
    if beams.highest <= beams.lowest:
        raise Unmeasurable(Flag.NO_DATA)
    return beams
