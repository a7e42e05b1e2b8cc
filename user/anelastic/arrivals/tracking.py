"""Finding a reflection on the data, from a pick that is a little off in time and velocity."""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.physics.moveout import Moveout
from anelastic.spectra.fourier import envelope, peak_position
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
    pivot = turn.mean()
    swing = VELOCITY_RANGE * np.ptp(turn)
    side = min(int(3 * swing / period) + 1, 20) if swing > period / 8 else 0
    step = VELOCITY_RANGE / max(side, 1)
    changes = step * np.arange(-side, side + 1)
    along = event_times(moveout, gather.positions, is_taup) + np.outer(changes, turn - pivot)
    half = int(2 * period / gather.dt) + 1
    trials = samples_around(gather, along, half)
    balance = _balance(trials[side])
    lags = gather.dt * np.arange(-half, half + 1)
    # Among equal peaks, the one nearest to the pick wins.
    far = ((lags - changes[:, None] * pivot) / (_TIME_RANGE * period)) ** 4
    heights = envelope(balance @ trials) * np.exp(
        -0.5 * (far + (changes[:, None] / VELOCITY_RANGE) ** 4)
    )
    trial = float(peak_position((heights**2).sum(axis=1)))
    lag = gather.dt * (float(peak_position(heights[round(trial)])) - half)
    change = step * (trial - side)
    semblance, live = _semblance(trials[round(trial)][:, np.abs(lags - lag) < period])
    return Track(changed(moveout, lag - change * pivot, change), float(semblance), int(live))


def semblance_along(gather: Gather, times: Array, period: float) -> Array:
    """Of balanced traces, within a period of each row of `times`."""
    return _semblance(samples_around(gather, times, int(period / gather.dt) + 1))[0]


def _balance(traces: Array) -> Array:
    energy = np.einsum("...t,...t->...", traces, traces, dtype=float)
    floor = 1e-4 * energy.mean(axis=-1, keepdims=True) + 1e-70
    return (1 / np.sqrt(energy + floor)).astype(np.float32)


def _semblance(traces: Array) -> tuple[Array, Array]:
    traces = traces - traces.mean(axis=-1, keepdims=True)
    live = np.count_nonzero(traces.any(axis=-1), axis=-1)
    stack = (_balance(traces)[..., None, :] @ traces)[..., 0, :]
    return (stack**2).sum(axis=-1) / np.maximum(live, 1) ** 2, live
