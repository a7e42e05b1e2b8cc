"""One picked reflection brought to the same time and phase on every trace, ready to be stacked.

Picks may wander, and a reflection's phase turns with offset, most of all at a critical angle. So
the envelope is followed first, then the smooth turn of phase is taken out, and then the statics.
Those are found before other events are sought, which they would pass for, and again after.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anelastic.arrivals.alignment import Windows, align
from anelastic.arrivals.crossings import crossing_events
from anelastic.arrivals.follow import follow
from anelastic.arrivals.screening import unit_rows
from anelastic.arrivals.waveform import (
    Waveform,
    as_usual,
    flat_taper,
    noise_beside,
    pulse_centre,
    rotated,
    shared_waveform,
    sides_of,
)
from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.spectra.segments import cut_segments

# Picks that stray from the data by this many periods lose 1% of a stack at the dominant frequency.
_STRAY = 0.0225
# Statics are found in a window of four periods, up to three times the dominant frequency.
_ALIGNED_PERIODS, _ALIGNED_BINS = 2, 12
# Standard errors by which a trace must show the pulse to be given a static of its own.
_DETECTED = 3.0


@dataclass(frozen=True)
class Flattened:
    """A row a trace, in order of offset.

    amplitudes: smooth and complex; `segments` have had their phase taken out. crossed: the energy
    of other events that was removed. lag: how far the pulse's envelope lies behind `times`, s.
    is_mended: the picks strayed from the data, so `times` and not they give the event's slopes.
    """

    segments: Array
    offsets: Array
    amplitudes: Array
    crossed: Array
    times: Array
    lag: float
    is_mended: bool


def flatten(parts: Sequence[tuple[Gather, Array]], period: float, half: int) -> list[Flattened]:
    """`parts` are gathers in order of offset, with their picks, that may be stacked with each other."""
    gathers, dt = [gather for gather, _ in parts], parts[0][0].dt
    width = period / dt
    centres, is_mended = zip(*(_followed(*part, period) for part in parts), strict=True)
    offsets = np.concatenate([gather.positions for gather in gathers])
    shots = np.repeat(np.arange(len(parts)), [len(each) for each in centres])
    owns = [shots == index for index in range(len(parts))]

    def cut(lags: Array | float, polarity: Array | float = 1) -> tuple[Array, Waveform]:
        times = np.concatenate(centres) + lags
        rows = [cut_segments(g, times[own], half) for g, own in zip(gathers, owns, strict=True)]
        segments = np.concatenate(rows, dtype=float) * np.reshape(polarity, (-1, 1))
        return segments, shared_waveform(segments, offsets, width, shots)

    def in_phase(segments: Array, shared: Waveform) -> Gather:
        return Gather(rotated(segments, -np.angle(shared.amplitudes)), dt, offsets)

    def stations(event: Gather, shared: Waveform, noise: float) -> Array:
        is_clear = np.abs(shared.amplitudes) > _DETECTED * noise
        return np.hstack([_stations(event.select(own), is_clear[own], period) for own in owns])

    segments, shared = cut(0)
    lag = dt * pulse_centre(segments, shared.amplitudes, 0.75 * width)
    segments, shared = cut(lag)
    # Statics turn the pulse's phase as noise does, but leave the time beside it quiet.
    noise = min(noise_beside(segments, shared.pulse, width), shared.noise)
    statics, polarity = stations(in_phase(segments, shared), shared, noise)
    statics = as_usual(statics) * (1 - (noise / (shared.noise + 1e-300)) ** 2)
    segments, shared = cut(lag + statics, polarity)
    # The event and those that cross it each help to find the other.
    crossing = np.zeros_like(segments)
    for _ in range(2):
        amplitudes = shared.amplitudes * shared.gains
        for side in sides_of(offsets, shots):
            turn, heights = np.angle(amplitudes[side]), np.abs(amplitudes[side])
            found = crossing_events(rotated(segments[side], -turn), offsets[side], heights)
            crossing[side] = rotated(found, turn)
        shared = shared_waveform(segments - crossing, offsets, width, shots)
    if not shared.is_coherent:
        raise Unmeasurable(Flag.NO_EVENT)
    event = in_phase(segments - crossing, shared)
    statics, polarity = stations(event, shared, shared.noise)
    segments = cut_segments(event, half * dt + statics, half) * polarity[:, None]
    crossed = np.square(crossing * flat_taper(2 * half + 1, width)).sum(axis=1)
    return [
        Flattened(
            segments[own], offsets[own], shared.amplitudes[own], crossed[own], times, lag, mended
        )
        for own, times, mended in zip(owns, centres, is_mended, strict=True)
    ]


def _followed(gather: Gather, picks: Array, period: float) -> tuple[Array, bool]:
    """The times at which to cut, and whether the picks stray from them.

    The picks are kept for cutting if they stack better than a smooth curve, as they do where they
    hold statics, or where noise or another event draws the curve away. Dispersion parts a pulse from
    its ray in proportion to time, which is no error.
    """
    smooth = follow(gather, picks, period, steps=2)[0].time(gather.positions)
    smooth -= np.mean(smooth - picks)
    if _likeness(gather, picks, period) > _likeness(gather, smooth, period):
        return picks, False
    design = np.vander(smooth - smooth.mean(), 2)
    stray = picks - smooth - design @ np.linalg.lstsq(design, picks - smooth)[0]
    return smooth, bool(stray.std() > _STRAY * period)


def _likeness(gather: Gather, times: Array, period: float) -> float:
    """How much of the traces one pulse explains. Each counts alike, so that a curve gains nothing
    by straying onto a stronger event."""
    width = period / gather.dt
    segments = cut_segments(gather, times, int(2 * width))
    return float(np.linalg.norm(unit_rows(segments * flat_taper(segments.shape[1], width)), 2))


def _stations(event: Gather, is_clear: Array, period: float) -> Array:
    """Two rows: each trace's static and its polarity."""
    count, half = len(is_clear), event.traces.shape[1] // 2
    middle, reach = (
        np.full(count, half * event.dt),
        min(int(_ALIGNED_PERIODS * period / event.dt), half),
    )
    if is_clear.sum() < _DETECTED:
        return np.array([np.zeros(count), np.ones(count)])
    windows = Windows.cut(
        event, middle[:, None], is_clear[:, None], reach, min(_ALIGNED_BINS, reach)
    )
    found = align(windows, count / 2, period)
    return np.array([found.statics * is_clear, found.polarity])
