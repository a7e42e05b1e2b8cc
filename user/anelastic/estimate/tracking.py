"""Finding a reflection on the data, from a pick that is a little off in time and velocity."""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.physics.moveout import Moveout
from anelastic.spectra.fourier import envelope, peak_position
from anelastic.spectra.segments import samples_around

VELOCITY_RANGE = 0.06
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
    """The moveout nearby along which the stack's envelope is highest."""
    picked = event_times(moveout, gather.positions, is_taup)
    faster = Moveout(moveout.times, moveout.velocities * 1.01, moveout.etas)
    sensitivity = (event_times(faster, gather.positions, is_taup) - picked) / np.log(1.01)
    # Trials turn about the middle of the gather, so that time and velocity do not trade off.
    pivot = sensitivity.mean()
    swing = VELOCITY_RANGE * np.ptp(sensitivity)
    side = int(np.clip(np.ceil(8 * swing / period), 2, 20))
    changes = np.linspace(-VELOCITY_RANGE, VELOCITY_RANGE, 2 * side + 1) * (swing > period / 8)
    half = int(np.ceil(2.5 * period / gather.dt))
    along = picked + changes[:, None] * (sensitivity - pivot)
    trials = samples_around(gather, along, half)
    energy = np.einsum("xt,xt->x", trials[side], trials[side], dtype=float)
    balance = (1 / np.sqrt(energy + 1e-2 * energy.mean() + 1e-70)).astype(np.float32)
    stacks = balance @ trials
    heights = envelope(stacks)

    lags = gather.dt * np.arange(-half, half + 1)
    distance = (lags - changes[:, None] * pivot) / (_TIME_RANGE * period)
    # Among equal peaks, as in a train of reflections, those near the pick win.
    preferred = heights * np.exp(
        -0.125 * distance**4 - 0.1 * (changes[:, None] / VELOCITY_RANGE) ** 4
    )
    trial = float(peak_position((preferred**2).sum(axis=1))) if changes.any() else side
    change = float(np.interp(trial, np.arange(len(changes)), changes))
    best = round(trial)
    # A centroid, unlike the highest peak, does not jump when the data change a little.
    mass = (preferred[best] / (preferred[best].max() + 1e-30)) ** 8 + 1e-30
    centre = float(mass @ lags / mass.sum())
    lag = half + round(centre / gather.dt)
    near = slice(max(lag - half // 3, 0), lag + half // 3 + 1)

    traces = balance[:, None] * trials[best, :, near]
    live = int(traces.any(axis=1).sum())
    semblance = (stacks[best, near] ** 2).sum() / (live * (traces**2).sum() + 1e-30)
    is_peak = heights[best, near].max() > 0.4 * heights.max()
    is_inside = swing < period or 0 < trial < 2 * side
    flanks = np.abs(np.abs(lags - centre) - 1.9 * period) < 0.5 * period
    # Noise fills the flanks too, but as much in a stack of alternating signs, which has no signal.
    signs = (-1) ** np.arange(len(balance)) * balance
    hiss = np.median(envelope(signs.astype(np.float32) @ trials[best])[flanks])
    clutter = np.sqrt(max(np.median(heights[best, flanks]) ** 2 - 2 * hiss**2, 0)) / (
        heights[best, near].max() + 1e-30
    )
    if changes.any() and clutter < _LONE_CLUTTER:
        rounding = ((along[best] - gather.start) / gather.dt + 0.5) % 1 - 0.5
        residuals = gather.dt * (_lags(traces) - rounding)
        step = float(residuals @ (sensitivity - pivot) / ((sensitivity - pivot) ** 2).sum())
        limit = changes[1] - changes[0]
        refined = changes[best] + np.clip(step, -limit, limit)
        change += (refined - change) * min(2 - 2 * clutter / _LONE_CLUTTER, 1)
    stretch = 1 + (centre - change * pivot) / moveout.zero_offset_time
    # A later event of the same curvature has a lower velocity in t-x, as in τ-p.
    found = Moveout(
        moveout.times * stretch,
        moveout.velocities * np.exp(change) / np.sqrt(max(stretch, 1e-6)),
        moveout.etas,
    )
    return Track(
        found, float(semblance), live, bool(is_peak and is_inside and stretch > 0), float(clutter)
    )


def _lags(traces: Array) -> Array:
    """How many samples each of these nearly aligned traces lies behind their mean."""
    pilot = traces.mean(axis=0)
    slope = np.gradient(pilot * np.hanning(len(pilot)))
    return -(traces @ slope - pilot @ slope) / (np.gradient(pilot) @ slope + 1e-30)
