"""From the gathers of one mode and their picks to the arrivals from the target's top and base."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.estimate.flags import Flag, Unmeasurable
from anelastic.estimate.picking.follow import follow
from anelastic.estimate.picking.waveform import event_period, pulse_centre, shared_waveform
from anelastic.estimate.strip.arrivals import Arrivals, Cut
from anelastic.estimate.strip.rays import EVENTS, FEWEST_PICKS
from anelastic.gather import Array, Gather
from anelastic.spectra.segments import cut_segments, is_recorded, samples_around

# The window's half-length, in periods of the lower event.
HALF_WINDOW = 1.5
_LONGEST_REACH = 0.3  # s
_WILD_AMPLITUDE = 10.0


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


@dataclass(frozen=True)
class Record:
    """The two events of one mode. half_length: of the window, s."""

    top: Arrivals
    bottom: Arrivals
    dt: float
    half_length: float


def source_delay(shots: Sequence[Shot]) -> float:
    """How far the first event's pulse lies behind its picks, as it does for a causal wavelet."""
    gather, times, reach = _sample(shots, "pp", "pptop")
    period = event_period(gather, times, reach)
    samples = min(3 * period, reach) / gather.dt
    segments = cut_segments(gather, times, int(samples + period / gather.dt))
    amplitudes = shared_waveform(segments, gather.positions, samples).amplitudes
    return gather.dt * pulse_centre(segments, amplitudes, samples)


def cut_record(
    shots: Sequence[Shot], mode: str, delay: float, length: float | None, vector: bool
) -> Record:
    gather, times, reach = _sample(shots, mode, EVENTS[mode][1])
    period = event_period(gather, times + delay, reach)
    if reach < 0.5 * period:
        raise Unmeasurable(Flag.INTERFERENCE)
    half_length = length / 2 if length else min(HALF_WINDOW * period, max(reach, period))
    if not 2 * gather.dt <= half_length <= (gather.end - gather.start) / 2:
        raise InputError(
            f"a window of length={2 * half_length:g} s must hold 4 samples and fit in the record, "
            f"which is {gather.end - gather.start:g} s long"
        )
    arrivals = [
        Arrivals(
            _cut(shots, mode, event, delay, period, half_length, vector),
            [shot.source for shot in shots],
            period / gather.dt,
            fold=len(shots) == 1 or event == EVENTS[mode][0],
        )
        for event in EVENTS[mode]
    ]
    return Record(arrivals[0], arrivals[1], gather.dt, half_length)


def _sample(shots: Sequence[Shot], mode: str, event: str) -> tuple[Gather, Array, float]:
    """The fullest gather, its times, and how far from them one may look without the other event."""
    shot = max(shots, key=lambda each: _is_usable(each, mode, event).sum())
    keep = _is_usable(shot, mode, event)
    if keep.sum() < FEWEST_PICKS:
        raise Unmeasurable(Flag.NO_DATA)
    top, bottom = (np.nanmin(shot.times[name]) for name in EVENTS[mode])
    reach = min(0.5 * abs(bottom - top), _LONGEST_REACH)
    return shot.gathers[mode].select(keep), shot.times[event][keep], reach


def _is_usable(shot: Shot, mode: str, event: str) -> Array:
    return shot.gathers[mode].is_live() & np.isfinite(shot.times[event])


def _cut(
    shots: Sequence[Shot],
    mode: str,
    event: str,
    delay: float,
    period: float,
    half_length: float,
    vector: bool,
) -> Cut:
    parts, beyond, spoilt = [], 0, 0
    for index, shot in enumerate(shots):
        components = [mode, *(other for other in shot.gathers if vector and other != mode)]
        keep = np.all([_is_usable(shot, each, event) for each in components], axis=0)
        times = np.nan_to_num(shot.times[event]) + delay
        is_whole = is_recorded(shot.gathers[mode], times, half_length)
        is_sound = _is_sound(shot.gathers[mode], times, period, keep & is_whole)
        beyond, spoilt = (
            beyond + (keep & ~is_whole).sum(),
            spoilt + (keep & is_whole & ~is_sound).sum(),
        )
        if is_sound.sum() >= FEWEST_PICKS:
            gathers = [shot.gathers[each].select(is_sound) for each in components]
            parts.append((index, gathers, times[is_sound]))
    if beyond:
        warn(f"left out {beyond} traces on which the window of {event} runs off the record")
    if spoilt:
        warn(f"left out {spoilt} traces on which {event} is muted or drowned by a burst")
    if not parts:
        raise Unmeasurable(Flag.OFF_RECORD if beyond else Flag.NO_DATA)

    dt = shots[0].gathers[mode].dt
    offsets = np.concatenate([gathers[0].positions for _, gathers, _ in parts])
    indexes = np.concatenate([np.full(len(times), index) for index, _, times in parts])

    def segments_at(lags: Array, component: int = 0) -> Array:
        return np.concatenate(
            [
                cut_segments(
                    gathers[component], times + lags[indexes == index], int(2 * half_length / dt)
                )
                for index, gathers, times in parts
            ]
        ).astype(float)

    if len(shots) == 1:
        _, (gather, *_), times = parts[0]
        lags = follow(gather, times, period, symmetric=True)[0].time(offsets) - times
    else:
        # Shots are stacked with one another, so all get the same shift.
        segments = segments_at(0 * offsets)
        amplitudes = shared_waveform(segments, offsets, period / dt, indexes).amplitudes
        lags = np.full(len(offsets), dt * pulse_centre(segments, amplitudes, 0.75 * period / dt))
    cut = Cut(segments_at(lags), offsets, indexes, lags)
    return _along_polarization(cut, segments_at(lags, 1), period / dt) if vector else cut


def _is_sound(gather: Gather, times: Array, period: float, among: Array) -> Array:
    """Those of `among` on which the event is neither muted nor far louder than on most."""
    core = (
        samples_around(gather.select(among), times[among], int(period / gather.dt))
        if among.any()
        else None
    )
    is_sound = among.copy()
    if core is not None:
        loudness = np.abs(core).max(axis=1)
        is_tame = loudness < _WILD_AMPLITUDE * np.percentile(loudness, 80)
        is_sound[among] = is_tame & ((core == 0).mean(axis=1) < 0.3)
    return is_sound


def _along_polarization(cut: Cut, other: Array, width: float) -> Cut:
    """The vector sum of two components. Taken along the motion, it adds no noise power."""
    both = np.concatenate([cut.segments, other])
    labels = np.r_[2 * cut.shots, 2 * cut.shots + 1]
    first, second = shared_waveform(
        both, np.tile(cut.offsets, 2), width, labels
    ).amplitudes.reshape(2, -1)
    angle = np.arctan(second / np.where(first == 0, 1e-300, first))[:, None]
    return replace(cut, segments=np.cos(angle) * cut.segments + np.sin(angle) * other)
