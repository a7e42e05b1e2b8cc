"""Finding a reflection on the data, from a pick that is a little off in time and velocity."""

from dataclasses import dataclass

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array, Gather
from anelastic.physics.moveout import Moveout
from anelastic.spectra.fourier import envelope, vertex
from anelastic.spectra.segments import samples_around

# How far from a pick its event is sought: a share of the velocity, and periods.
VELOCITY_RANGE, _TIME_RANGE = 0.12, 1.0


@dataclass(frozen=True)
class Track:
    """semblance: from 0 to 1, over the `traces` that are not muted."""

    moveout: Moveout
    semblance: float
    traces: int


def event_times(moveout: Moveout, positions: Array, is_taup: bool) -> Array:
    return moveout.intercept_time(positions) if is_taup else moveout.time_at(positions)


def sensitivity(moveout: Moveout, positions: Array, is_taup: bool) -> Array:
    """In either domain, a reflection moves by −p·x for each unit of ln(velocity)."""
    return -positions * (moveout.offset if is_taup else moveout.slowness_at)(positions)


def changed(moveout: Moveout, later: float, faster: float) -> Moveout:
    """With `later` seconds added to every time, and then `faster` to ln(velocity)."""
    stretch = max(1 + later / moveout.zero_offset_time, 1e-3)
    velocities = moveout.velocities * np.exp(faster) / stretch**0.5
    return Moveout(moveout.times * stretch, velocities, moveout.etas)


def track(gather: Gather, moveout: Moveout, period: float, is_taup: bool = False) -> Track:
    """The moveout nearby along which the stack's envelope is highest."""
    turn = sensitivity(moveout, gather.positions, is_taup)
    # Trials turn about the middle of the gather, so that time and velocity do not trade off.
    pivot = turn.sum() / len(turn)
    swing = VELOCITY_RANGE * (turn.max() - turn.min())
    side = min(int(3 * swing / period) + 1, 20) if swing > period / 8 else 0
    step = VELOCITY_RANGE / max(side, 1)
    changes = step * np.arange(-side, side + 1)
    along = event_times(moveout, gather.positions, is_taup) + changes[:, None] * (turn - pivot)
    half = int(2 * period / gather.dt) + 1
    trials = samples_around(gather, along, half)
    lags = gather.dt * np.arange(-half, half + 1)
    heights = envelope(_balance(trials[side]) @ trials)
    trial, sample = _highest(heights, lags / period, changes * pivot / period, changes)
    lag, change = gather.dt * (sample - half), step * (trial - side)
    semblance, live = _semblance(trials[round(trial)].compress(np.abs(lags - lag) < period, axis=1))
    return Track(changed(moveout, lag - change * pivot, change), semblance, live)


def semblance_along(gather: Gather, times: Array, period: float) -> Array:
    """Of balanced traces, within a period of each row of `times`."""
    trials = samples_around(gather, times, int(period / gather.dt) + 1)
    return np.array([_semblance(each)[0] for each in trials])


@kernel
def _highest(heights: Array, lags: Array, picks: Array, changes: Array) -> tuple[float, float]:
    """The best trial and sample. Among equal peaks, the one nearest to the pick wins. `lags` and
    each trial's pick are in periods."""
    energy, weighted = np.zeros(len(heights)), np.empty(heights.shape)
    for trial in range(len(heights)):
        for t in range(len(lags)):
            far = ((lags[t] - picks[trial]) / _TIME_RANGE) ** 4 + (
                changes[trial] / VELOCITY_RANGE
            ) ** 4
            weighted[trial, t] = heights[trial, t] * np.exp(-0.5 * far)
            energy[trial] += weighted[trial, t] ** 2
    best = vertex(energy)
    return best, vertex(weighted[int(np.rint(best))])


@kernel
def _balance(traces: Array) -> Array:
    energy, total = np.zeros(len(traces)), 0.0
    for x in range(len(traces)):
        for t in range(traces.shape[1]):
            energy[x] += np.float64(traces[x, t]) ** 2
        total += energy[x]
    gains = np.empty(len(traces), np.float32)
    for x in range(len(traces)):
        gains[x] = 1 / np.sqrt(energy[x] + 1e-4 * total / len(traces) + 1e-70)
    return gains


@kernel
def _semblance(traces: Array) -> tuple[float, int]:
    """With the number of live traces. Their means are taken out in place."""
    count, live = traces.shape[1], 0
    for x in range(len(traces)):
        mean, is_live = 0.0, False
        for t in range(count):
            mean += traces[x, t]
            is_live |= traces[x, t] != traces[x, 0]
        for t in range(count):
            traces[x, t] -= mean / count
        live += is_live
    gains, stack, energy = _balance(traces), np.zeros(count), 0.0
    for x in range(len(traces)):
        for t in range(count):
            stack[t] += gains[x] * traces[x, t]
    for value in stack:
        energy += value**2
    return energy / max(live, 1) ** 2, live
