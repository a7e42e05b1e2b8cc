"""From the gathers and their picks to the four reflections, aligned and cut out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from anelastic.arrivals import screening
from anelastic.arrivals.flattening import Flattened, flatten
from anelastic.arrivals.hum import without_hum
from anelastic.arrivals.waveform import event_period, pulse_centre, shared_waveform
from anelastic.errors import InputError, warn
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.methods.strip.kinematics import picked
from anelastic.methods.strip.rays import EVENTS, FEWEST_PICKS, Picks
from anelastic.spectra.segments import cut_segments, is_recorded

# Half the default window, in periods of the lower event.
_PERIODS = 2.0
# Segments outreach the window, because the trial loss moves energy into it.
_SEGMENT_OVER_WINDOW = 1.5
# No pulse is sought further than this from its pick, s.
_LONGEST_REACH = 0.3
# Only a critical angle turns a reflection's phase this far, in degrees. It makes the coefficient
# depend on frequency from this share of the last offset that shows under a third of that turn.
_CRITICAL_TURN, _PRECRITICAL = 45.0, 0.8


@dataclass(frozen=True)
class Shot:
    """A gather of each mode, and each event's time on its traces: NaN where it was not picked."""

    gathers: Mapping[str, Gather]
    times: Mapping[str, Array]
    source: float = 0.0

    def __post_init__(self) -> None:
        times = {name: np.where(each > 0, each, np.nan) for name, each in self.times.items()}
        object.__setattr__(
            self, "times", {name: each.astype(float) for name, each in times.items()}
        )

    @property
    def picks(self) -> dict[str, Picks]:
        return {
            name: picked(self.gathers[name[:2]].positions, times, self.source)
            for name, times in self.times.items()
        }


@dataclass(frozen=True)
class Record:
    """The two events of one mode, each by the index of its shot. half_length: of the window, s."""

    events: dict[str, dict[int, Flattened]]
    dt: float
    half_length: float


def screened(shot: Shot, vector: bool) -> Shot:
    """Without hum, and with no picks on traces that are dead or clipped."""
    gathers, is_sound = {}, {}
    for mode, gather in shot.gathers.items():
        top, bottom = (shot.times[name] for name in EVENTS[mode])
        sound, is_sound[mode] = screening.screened(gather, np.fmin(top, top - (bottom - top) / 4))
        traces = np.zeros(gather.traces.shape, np.float32)
        if is_sound[mode].any():
            traces[is_sound[mode]] = without_hum(sound).traces
        gathers[mode] = replace(gather, traces=traces)
    if vector:
        is_sound = dict.fromkeys(is_sound, is_sound["pp"] & is_sound["ps"])
    times = {name: np.where(is_sound[name[:2]], each, np.nan) for name, each in shot.times.items()}
    return Shot(gathers, times, shot.source)


def source_delay(shots: Sequence[Shot]) -> float:
    """How far the first event's pulse lies behind its picks, as it does for a causal wavelet."""
    gather, times, reach = _fullest(shots, "pptop")
    period = event_period(gather, times, reach)
    samples = min(3 * period, reach) / gather.dt
    segments = cut_segments(gather, times, int(samples + period / gather.dt))
    amplitudes = shared_waveform(segments, gather.positions, samples).amplitudes
    return gather.dt * pulse_centre(segments, amplitudes, samples)


def cut_record(
    shots: Sequence[Shot],
    mode: str,
    reaches: Mapping[str, float],
    delay: float,
    length: float | None,
    vector: bool,
) -> Record:
    """`reaches` holds the largest offset at which a ray needs each event."""
    gather, times, reach = _fullest(shots, EVENTS[mode][1])
    period = event_period(gather, times + delay, reach)
    if reach < 0.5 * period:
        raise Unmeasurable(Flag.INTERFERENCE)
    half_length = length / 2 if length else min(_PERIODS * period, max(reach, period))
    if not 0.75 * period <= half_length <= (gather.end - gather.start) / 2:
        raise InputError(
            f"a window of length={2 * half_length:g} s must hold one and a half periods, "
            f"{1.5 * period:.3g} s, and fit in the record of {gather.end - gather.start:g} s"
        )
    half = int(max(_SEGMENT_OVER_WINDOW * half_length, 2 * period) / gather.dt) + 1
    events = {}
    for event in EVENTS[mode]:
        usable = _usable(shots, event, delay, reaches[event], half_length, period)
        parts = {
            index: _part(shots[index], event, keep, delay, period, vector)
            for index, keep in usable.items()
        }
        events[event] = dict(zip(parts, flatten(list(parts.values()), period, half), strict=True))
    return Record(events, gather.dt, half_length)


def precritical(shot: Shot, records: Mapping[str, Record]) -> Shot:
    """Without the picks near and past a critical angle; the same shot if it has none."""
    ends = {
        name: _precritical_reach(event[0])
        for record in records.values()
        for name, event in record.events.items()
    }
    if np.isinf(list(ends.values())).all():
        return shot
    times = {
        name: np.where(np.abs(shot.gathers[name[:2]].positions) > ends.get(name, np.inf), 0, each)
        for name, each in shot.times.items()
    }
    return replace(shot, times=times)


def _precritical_reach(event: Flattened) -> float:
    distances, squared = np.abs(event.offsets), event.amplitudes**2
    is_near = distances <= np.percentile(distances, 30)
    turn = np.degrees(np.abs(np.angle(squared * squared[is_near].sum().conj()))) / 2
    # The coefficient grows towards a critical angle; the phase of a fading one means nothing.
    is_turned = (turn > _CRITICAL_TURN) & (np.abs(squared) > np.abs(squared[is_near]).max() / 4)
    if not (is_turned := is_turned & ~is_near).any():
        return np.inf
    is_steady = (distances < distances[is_turned].min()) & ((turn < _CRITICAL_TURN / 3) | is_near)
    return _PRECRITICAL * distances[is_steady].max()


def _fullest(shots: Sequence[Shot], event: str) -> tuple[Gather, Array, float]:
    """The fullest gather, its times, and how far from them one may look without the other event."""
    shot = max(shots, key=lambda each: np.isfinite(each.times[event]).sum())
    keep, both = np.isfinite(shot.times[event]), [shot.times[name] for name in EVENTS[event[:2]]]
    if np.isfinite(both).sum(axis=1).min() < FEWEST_PICKS:
        raise Unmeasurable(Flag.NO_DATA)
    reach = min(0.5 * np.ptp(np.nanmin(both, axis=1)), _LONGEST_REACH)
    return shot.gathers[event[:2]].select(keep), shot.times[event][keep], reach


def _usable(
    shots: Sequence[Shot], event: str, delay: float, reach: float, half_length: float, period: float
) -> dict[int, Array]:
    """For each shot that has enough of them, the traces that a ray needs and that hold the event."""
    usable, beyond, muted = {}, 0, 0
    for index, shot in enumerate(shots):
        gather, times = shot.gathers[event[:2]], shot.times[event] + delay
        distances, keep = np.abs(gather.positions), np.isfinite(times)
        farthest = distances[keep & (distances >= reach)].min(initial=np.inf)
        fewest = np.sort(distances[keep])[: 2 * FEWEST_PICKS].max(initial=0)
        keep &= distances <= max(farthest, fewest)
        first, last = screening.unmuted_span(gather)
        is_whole = keep & is_recorded(gather, times, half_length)
        is_open = is_whole & (first < times - period / 2) & (times + period / 2 < last)
        beyond, muted = beyond + (keep & ~is_whole).sum(), muted + (is_whole & ~is_open).sum()
        if is_open.sum() >= FEWEST_PICKS:
            which = np.flatnonzero(is_open)[np.argsort(gather.positions[is_open], kind="stable")]
            core = cut_segments(gather.select(which), times[which], int(period / gather.dt))
            usable[index] = which[~screening.is_wild(core)]
    if beyond:
        warn(f"left out {beyond} traces on which the window of {event} runs off the record")
    if muted:
        warn(f"left out {muted} traces on which {event} is muted")
    if not usable:
        raise Unmeasurable(Flag.OFF_RECORD if beyond else Flag.NO_DATA)
    return usable


def _part(
    shot: Shot, event: str, which: Array, delay: float, period: float, vector: bool
) -> tuple[Gather, Array]:
    """The event's traces and times. A vector sum is taken along the motion, which adds no noise."""
    gather, times = shot.gathers[event[:2]].select(which), shot.times[event][which] + delay
    if not vector:
        return gather, times
    other = shot.gathers["ps" if event[:2] == "pp" else "pp"].select(which)
    width, labels = period / gather.dt, np.repeat([0, 1], len(which))
    both = np.concatenate([cut_segments(each, times, int(2 * width)) for each in (gather, other)])
    amplitudes = shared_waveform(both, np.tile(gather.positions, 2), width, labels).amplitudes
    first, second = amplitudes.reshape(2, -1)
    doubled = np.arctan2(2 * (first * second.conj()).real, np.abs(first) ** 2 - np.abs(second) ** 2)
    angle = np.unwrap(doubled)[:, None].astype(np.float32) / 2
    count = min(gather.traces.shape[1], other.traces.shape[1])
    summed = np.cos(angle) * gather.traces[:, :count] + np.sin(angle) * other.traces[:, :count]
    return replace(gather, traces=summed), times
