"""Finding a reflection on the data, from a pick that is a little off in time and velocity."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.physics.moveout import Moveout
from anelastic.spectra.fourier import envelope, median, peak_position
from anelastic.spectra.segments import samples_around

VELOCITY_RANGE = 0.06
_EDGE = 0.7 * VELOCITY_RANGE
_TIME_RANGE = 0.75  # periods either way
# Below this clutter an event is clean enough for its waveform to refine the velocity.
_LONE_CLUTTER = 0.15


@dataclass(frozen=True)
class Track:
    """semblance: from 0 to 1, over the `traces` that are not muted. is_found: it is a true peak.

    clutter: the stack's envelope about two periods away, over its height: 0 for a lone pulse.
    """

    moveout: Moveout
    semblance: float
    traces: int
    is_found: bool
    clutter: float


def event_times(moveout: Moveout, positions: Array, is_taup: bool) -> Array:
    return moveout.intercept_time(positions) if is_taup else moveout.time_at(positions)


def track(gather: Gather, moveout: Moveout, period: float, is_taup: bool = False) -> Track:
    """The moveout nearby along which the stack's envelope is highest.

    An event at the edge of the velocities searched is looked for once more from there.
    """
    found, change = _search(gather, moveout, period, is_taup)
    if abs(change) < _EDGE or found.clutter > 2 * _LONE_CLUTTER:
        return found
    found, change = _search(gather, found.moveout, period, is_taup)
    return replace(found, is_found=found.is_found and abs(change) < _EDGE)


def _search(gather: Gather, moveout: Moveout, period: float, is_taup: bool) -> tuple[Track, float]:
    """The track, and how much it changed ln(velocity)."""
    positions = gather.positions
    # In either domain, a reflection moves by −p·x for each unit of ln(velocity).
    sensitivity = -positions * (moveout.offset if is_taup else moveout.slowness_at)(positions)
    # Trials turn about the middle of the gather, so that time and velocity do not trade off.
    pivot = sensitivity.sum() / len(positions)
    turn = sensitivity - pivot
    swing = VELOCITY_RANGE * (turn.max() - turn.min())
    side = min(max(int(8 * swing / period) + 1, 2), 20) if swing > period / 8 else 0
    step = VELOCITY_RANGE / max(side, 1)
    changes = step * np.arange(-side, side + 1)
    half = int(2.5 * period / gather.dt) + 1
    along = event_times(moveout, positions, is_taup) + changes[:, None] * turn
    trials = samples_around(gather, along, half)
    energy = np.einsum("xt,xt->x", trials[side], trials[side], dtype=float)
    balance = (1 / np.sqrt(energy + 1e-2 * energy.sum() / len(energy) + 1e-70)).astype(np.float32)
    stacks = balance @ trials
    # A stack of alternating signs has as much noise as the others, but no signal.
    signs = np.resize(np.array([1, -1], np.float32), len(balance))
    envelopes = envelope(np.vstack([stacks, signs * balance @ trials[side]]))
    heights, hiss = envelopes[:-1], envelopes[-1]

    lags = gather.dt * np.arange(-half, half + 1)
    trial, centre = _preferred_peak(heights, lags - changes[:, None] * pivot, changes, period)
    best, change = round(trial), step * (trial - side)
    lag = gather.dt * (centre - half)
    near = slice(max(round(centre) - half // 3, 0), round(centre) + half // 3 + 1)
    traces, height = balance[:, None] * trials[best, :, near], heights[best, near].max()
    live = np.count_nonzero(traces.any(axis=1))
    semblance = np.vdot(stacks[best, near], stacks[best, near]) / (
        live * np.vdot(traces, traces) + 1e-30
    )
    flanks = np.abs(np.abs(lags - lag) - 1.9 * period) < 0.5 * period
    clutter = max(median(heights[best, flanks]) ** 2 - 2 * median(hiss[flanks]) ** 2, 0) ** 0.5 / (
        height + 1e-30
    )
    if side and clutter < _LONE_CLUTTER:
        rounding = ((along[best] - gather.start) / gather.dt + 0.5) % 1 - 0.5
        further = gather.dt * (_lags(traces) - rounding) @ turn / (turn @ turn)
        refined = changes[best] + min(max(further, -step), step)
        change += (refined - change) * min(2 - 2 * clutter / _LONE_CLUTTER, 1)

    stretch = max(1 + (lag - change * pivot) / moveout.zero_offset_time, 1e-3)
    # A later event of the same curvature has a lower velocity in t-x, as in τ-p.
    found = Moveout(
        moveout.times * stretch, moveout.velocities * np.exp(change) / stretch**0.5, moveout.etas
    )
    is_found = height > 0.4 * heights.max()
    return Track(found, float(semblance), int(live), bool(is_found), float(clutter)), change


def _preferred_peak(
    heights: Array, shifts: Array, changes: Array, period: float
) -> tuple[float, float]:
    """Its trial and sample, both fractional. Among equal peaks, those near the pick win."""
    far_in_time = np.square(np.square(shifts / (_TIME_RANGE * period)))
    preferred = heights * np.exp(
        -0.125 * far_in_time - 0.1 * (changes[:, None] / VELOCITY_RANGE) ** 4
    )
    trial = float(peak_position((preferred**2).sum(axis=1)))
    # A centroid, unlike the highest peak, does not jump when the data change a little.
    row = preferred[round(trial)]
    mass = (row / (row.max() + 1e-30)) ** 8 + 1e-30
    return trial, float(mass @ np.arange(len(mass)) / mass.sum())


def _lags(traces: Array) -> Array:
    """How many samples each of these nearly aligned traces lies behind their mean."""
    pilot = traces.sum(axis=0) / len(traces)
    tapered = pilot * np.hanning(len(pilot))
    slope = (tapered[2:] - tapered[:-2]) / 2
    return (pilot[1:-1] @ slope - traces[:, 1:-1] @ slope) / (
        (pilot[2:] - pilot[:-2]) @ slope / 2 + 1e-30
    )
