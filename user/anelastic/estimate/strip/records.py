"""From the gathers of one mode and their picks to the arrivals from the target's top and base."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.estimate.picking.follow import correction
from anelastic.estimate.picking.waveform import (
    Waveform,
    event_period,
    pulse_centre,
    shared_waveform,
)
from anelastic.estimate.strip.arrivals import Arrivals, Cut
from anelastic.estimate.strip.rays import EVENTS, FEWEST_PICKS
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.spectra.segments import cut_segments, is_recorded, samples_around

# The window's half-length, in periods of the lower event.
HALF_WINDOW = 1.5
_LONGEST_REACH = 0.3  # s
_WILD_AMPLITUDE = 10.0
_MUTED_SHARE = 0.3
# Degrees. Dispersion alone turns a pulse by less as its path grows.
_CRITICAL_TURN = 45.0
# The spectrum bends before the phase turns, from about this share of the offset on.
_PRECRITICAL = 0.8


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
    shots: Sequence[Shot],
    mode: str,
    reaches: Mapping[str, float],
    delay: float,
    length: float | None,
    vector: bool,
) -> Record:
    """`reaches` holds the largest offset at which a ray needs each event."""
    gather, times, reach = _sample(shots, mode, EVENTS[mode][1])
    period = event_period(gather, times + delay, reach)
    if reach < 0.5 * period:
        raise Unmeasurable(Flag.INTERFERENCE)
    half_length = length / 2 if length else min(HALF_WINDOW * period, max(reach, period))
    if not 0.75 * period <= half_length <= (gather.end - gather.start) / 2:
        raise InputError(
            f"a window of length={2 * half_length:g} s must hold one and a half periods, "
            f"{1.5 * period:.3g} s, and fit in the record of {gather.end - gather.start:g} s"
        )
    arrivals = [
        Arrivals(
            _cut(
                _parts(shots, event, delay, half_length, reaches[event], vector),
                event,
                period,
                half_length,
            ),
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


class _Part(NamedTuple):
    """The traces of one shot that hold an event: a gather a component, and the event's times."""

    shot: int
    gathers: list[Gather]
    times: Array

    def select(self, which: Array) -> "_Part":
        return _Part(self.shot, [each.select(which) for each in self.gathers], self.times[which])


def _parts(
    shots: Sequence[Shot], event: str, delay: float, half_length: float, reach: float, vector: bool
) -> list[_Part]:
    mode, parts, beyond, spoilt = event[:2], [], 0, 0
    for index, shot in enumerate(shots):
        components = [mode, *(other for other in shot.gathers if vector and other != mode)]
        part = _Part(index, [shot.gathers[each] for each in components], shot.times[event] + delay)
        distances = np.abs(part.gathers[0].positions)
        keep = np.all([_is_usable(shot, each, event) for each in components], axis=0)
        # No ray needs the traces far past `reach`, where the event is often past its critical angle.
        farthest = distances[keep & (distances >= reach)].min(initial=np.inf)
        fewest = np.sort(distances[keep])[: 2 * FEWEST_PICKS].max(initial=0)
        part = part.select(keep & (distances <= max(farthest, fewest)))
        is_whole = is_recorded(part.gathers[0], part.times, half_length)
        beyond += (~is_whole).sum()
        if is_whole.sum() >= FEWEST_PICKS:
            part = part.select(is_whole)
            is_sound = _is_sound(part.gathers[0], part.times, half_length / HALF_WINDOW)
            spoilt += (~is_sound).sum()
            parts += [part.select(is_sound)] if is_sound.sum() >= FEWEST_PICKS else []
    if beyond:
        warn(f"left out {beyond} traces on which the window of {event} runs off the record")
    if spoilt:
        warn(f"left out {spoilt} traces on which {event} is muted or drowned")
    if not parts:
        raise Unmeasurable(Flag.OFF_RECORD if beyond else Flag.NO_DATA)
    return parts


def _is_sound(gather: Gather, times: Array, period: float) -> Array:
    """Whether the event is neither muted nor far louder than on most traces."""
    core = samples_around(gather, times, max(int(period / gather.dt), 1))
    loudness = np.abs(core).max(axis=1)
    is_tame = loudness < _WILD_AMPLITUDE * np.percentile(loudness, 80)
    return is_tame & ((core == 0).mean(axis=1) < _MUTED_SHARE)


def _cut(parts: list[_Part], event: str, period: float, half_length: float) -> Cut:
    gather = parts[0].gathers[0]
    width, half = period / gather.dt, int(2 * half_length / gather.dt)
    offsets = np.concatenate([part.gathers[0].positions for part in parts])
    shots = np.concatenate([np.full(len(part.times), part.shot) for part in parts])

    def segments_at(lags: Array, component: int = 0) -> Array:
        cuts = [
            cut_segments(part.gathers[component], part.times + lags[shots == part.shot], half)
            for part in parts
        ]
        return np.concatenate(cuts).astype(float)

    if len(parts) == 1:
        lags = correction(gather, parts[0].times, period)
        shared = shared_waveform(segments_at(lags), offsets, width)
        if (keep := _is_precritical(np.abs(offsets), shared)).sum() < len(keep):
            warn(
                f"left out {(~keep).sum()} far traces on which {event} turns in phase, "
                "as near a critical angle"
            )
            return _cut([parts[0].select(keep)], event, period, half_length)
    else:
        # Shots are stacked with one another, so all get the same shift.
        segments = segments_at(0 * offsets)
        amplitudes = shared_waveform(segments, offsets, width, shots).amplitudes
        lags = np.full(len(offsets), gather.dt * pulse_centre(segments, amplitudes, 0.75 * width))
    cut = Cut(segments_at(lags), offsets, shots, lags)
    return (
        _along_polarization(cut, segments_at(lags, 1), width) if len(parts[0].gathers) > 1 else cut
    )


def _is_precritical(distances: Array, shared: Waveform) -> Array:
    """Near a critical angle the coefficient depends on frequency, and past it the phase turns."""
    squared = shared.amplitudes**2
    is_near = distances <= np.percentile(distances, 30)
    turn = np.degrees(np.abs(np.angle(squared * squared[is_near].sum().conj()))) / 2
    is_strong = np.abs(squared) > max(0.25 * np.abs(squared[is_near]).max(), 4 * shared.scatter**2)
    is_turned = is_strong & ~is_near & (turn > _CRITICAL_TURN)
    if not is_turned.any():
        return distances >= 0
    is_steady = (distances < distances[is_turned].min()) & ((turn < _CRITICAL_TURN / 3) | is_near)
    return distances <= max(
        _PRECRITICAL * distances[is_steady].max(), np.sort(distances)[FEWEST_PICKS - 1]
    )


def _along_polarization(cut: Cut, other: Array, width: float) -> Cut:
    """The vector sum of two components. Taken along the motion, it adds no noise power."""
    both = np.concatenate([cut.segments, other])
    labels = np.r_[2 * cut.shots, 2 * cut.shots + 1]
    first, second = shared_waveform(
        both, np.tile(cut.offsets, 2), width, labels
    ).amplitudes.real.reshape(2, -1)
    angle = np.arctan(second / np.where(first == 0, 1e-300, first))[:, None]
    return replace(cut, segments=np.cos(angle) * cut.segments + np.sin(angle) * other)
