"""Finding a reflection on the data, from a pick that is a little off in time and velocity."""

import math
from dataclasses import dataclass

import numpy as np

from anelastic.arrivals.rays import rays_to
from anelastic.compiled import kernel, summing_kernel
from anelastic.gather import Array, Gather
from anelastic.physics.moveout import Moveout
from anelastic.spectra.segments import pieces, sample_places, samples_around
from anelastic.vectors import add_to, dot, total, vertex

# How far from a pick its event is sought: a share of the velocity, and periods.
VELOCITY_RANGE, _TIME_RANGE = 0.12, 1.0


@dataclass(frozen=True)
class Track:
    """semblance: from 0 to 1, over the `traces` that are not muted."""

    moveout: Moveout
    semblance: float
    traces: int


def changed(moveout: Moveout, later: float, faster: float) -> Moveout:
    """With `later` seconds added to every time, and then `faster` to ln(velocity)."""
    stretch = max(1 + later / moveout.zero_offset_time, 1e-3)
    velocities = moveout.velocities * (math.exp(faster) / stretch**0.5)
    return Moveout(moveout.times * stretch, velocities, moveout.etas)


def track(gather: Gather, moveout: Moveout, period: float, is_taup: bool = False) -> Track:
    """The moveout nearby along which the stack's envelope is highest."""
    times, _, turn = rays_to(moveout, gather.positions, is_taup)
    traces, places = np.ascontiguousarray(gather.traces), sample_places(gather, times)
    later, faster, semblance, live = _search(traces, places, turn / gather.dt, period / gather.dt)
    return Track(changed(moveout, later * gather.dt, faster), semblance, live)


def semblance_along(gather: Gather, times: Array, period: float) -> Array:
    """Of balanced traces, within a period of each row of `times`."""
    trials = samples_around(gather, times, int(period / gather.dt) + 1)
    return np.array([_semblance(each, 0, each.shape[1])[0] for each in trials])


@kernel
def _search(
    traces: Array, places: Array, turn: Array, period: float
) -> tuple[float, float, float, int]:
    """The arguments of `changed`, and `_semblance`. Times are in samples."""
    # Trials turn about the middle of the gather, so that time and velocity do not trade off.
    pivot, swing = total(turn) / len(turn), VELOCITY_RANGE * _range(turn)
    side = min(int(3 * swing / period) + 1, 20) if swing > period / 8 else 0
    step, half = VELOCITY_RANGE / max(side, 1), int(2 * period) + 1
    gains = _balance(_turned(traces, places, turn, 0.0, half))
    heights, energy = np.empty((2 * side + 1, 2 * half + 1)), np.empty(2 * side + 1)
    for trial in range(len(heights)):
        change, stack = step * (trial - side), np.zeros(2 * half + 1, np.float32)
        along = _turned(traces, places, turn, change, half)
        for x in range(len(along)):
            add_to(stack, gains[x], along[x])
        for t in range(len(stack)):
            # Among equal peaks, the one nearest to the pick wins.
            far = ((t - half - change * pivot) / period / _TIME_RANGE) ** 4
            weight = np.exp(-0.5 * (far + (change / VELOCITY_RANGE) ** 4))
            heights[trial, t] = weight * _envelope(stack, t)
        energy[trial] = dot(heights[trial], heights[trial])
    best = vertex(energy)
    sample, change = vertex(heights[int(np.rint(best))]), step * (best - side)
    along = _turned(traces, places, turn, step * (np.rint(best) - side), half)
    first, end = int(max(sample - period + 1, 0)), int(min(np.ceil(sample + period), 2 * half + 1))
    semblance, live = _semblance(along, first, end)
    return sample - half - change * pivot, change, semblance, live


@kernel
def _range(values: Array) -> float:
    lowest, highest = np.inf, -np.inf
    for value in values:
        lowest, highest = min(lowest, value), max(highest, value)
    return highest - lowest


@kernel
def _turned(traces: Array, places: Array, turn: Array, change: float, half: int) -> Array:
    moved, pivot = np.empty(len(places)), total(turn) / len(turn)
    for x in range(len(places)):
        moved[x] = places[x] + change * (turn[x] - pivot)
    return pieces(traces, moved, half)


@summing_kernel
def _envelope(trace: Array, t: int) -> float:
    """At one sample, by the discrete Hilbert transform."""
    turned, first = np.float32(0), 1 - t % 2
    for k in range((len(trace) - first + 1) // 2):
        turned += trace[np.uint64(first + 2 * k)] / np.float32(np.int32(t - first - 2 * k))
    return np.sqrt((2 / np.pi * turned) ** 2 + np.float64(trace[t]) ** 2)


@kernel
def _balance(traces: Array) -> Array:
    energy, gains = np.empty(len(traces)), np.empty(len(traces), np.float32)
    for x in range(len(traces)):
        energy[x] = dot(traces[x], traces[x])
    least = 1e-4 * total(energy) / len(traces) + 1e-70
    for x in range(len(traces)):
        gains[x] = 1 / np.sqrt(energy[x] + least)
    return gains


@kernel
def _semblance(traces: Array, first: int, end: int) -> tuple[float, int]:
    """Between two samples and about each trace's mean, with the number of live traces."""
    inner, live = np.empty((len(traces), end - first), np.float32), 0
    for x in range(len(traces)):
        part = traces[x, first:end]
        mean, is_live = np.float32(total(part) / len(part)), False
        for t in range(len(part)):
            inner[x, t] = part[t] - mean
            is_live |= part[t] != part[0]
        live += is_live
    gains, stack = _balance(inner), np.zeros(end - first, np.float32)
    for x in range(len(traces)):
        add_to(stack, gains[x], inner[x])
    return dot(stack, stack) / max(live, 1) ** 2, live
