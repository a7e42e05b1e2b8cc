"""Recognising offsets that are off by a known factor: half-offsets, or feet against metres."""

import numpy as np

from anelastic.errors import warn
from anelastic.gather import Array, Gather
from anelastic.physics.logs import FOOT
from anelastic.spectra.segments import dominant_frequency, samples_around

_CAUSES = {
    2: "twice the offsets: if they are half-offsets, give half=y",
    0.5: "half the offsets: if they are full offsets, give half=n",
    1 / FOOT: "3.28 times the offsets: are they in metres, and the velocities in ft/s?",
    FOOT: "0.305 times the offsets: are they in feet, and the velocities in m/s?",
}
_VELOCITY_RANGE = 0.15
_MOST_TRACES, _MOST_TRIALS = 48, 61
# Another factor wins if its ratio of coherent to incoherent energy is this many times higher.
_FAR_BETTER = 5
# Semblance times the number of traces, which noise does not reach in any of the trials.
_CHANCE = 8


def has_misread_offsets(gather: Gather, t0: float, times: Array) -> bool:
    """Whether a reflection at `t0` fits other offsets far better than it fits `times`.

    `times` are those that the user's velocity gives, a value a live trace. A warning names the
    likely cause.
    """
    order = np.argsort(np.abs(gather.positions))
    # On a long spread, only the near traces follow a hyperbola.
    for chosen in (order, order[: len(order) // 3]):
        some = chosen[:: 1 + len(chosen) // (_MOST_TRACES + 1)]
        if len(some) > _CHANCE and (factor := _better_factor(gather.select(some), t0, times[some])):
            warn(f"the moveout fits {_CAUSES[factor]}")
            return True
    return False


def _better_factor(gather: Gather, t0: float, times: Array) -> float:
    """0 if there is none, or if the event is flat, as after NMO. Traces are in order of offset."""
    spread, near = np.maximum(times**2 - t0**2, 0), slice(len(times) // 4)
    half = max(int(min(0.2, 0.2 * t0) / gather.dt), 12)
    pieces = samples_around(gather.select(near), times[near], half)
    period = 1 / dominant_frequency(pieces, gather.dt)
    # Windows far weaker than the near traces' hold no event, and are not raised to their level.
    floor = 1e-3 * float(np.median(pieces.var(axis=1, dtype=float))) * 4 * period / gather.dt
    fits = {k: _best_semblance(gather, t0, k**2 * spread, period, floor) for k in (0, 1, *_CAUSES)}
    factor = max(fits, key=fits.__getitem__)
    best, stated = fits[factor], fits[1]
    is_far_better = best * (1 - stated) > _FAR_BETTER * stated * (1 - best)
    is_distinct = np.ptp(np.sqrt(t0**2 + factor**2 * spread) - times) > period / 2
    return factor if is_far_better and is_distinct and best * len(times) > _CHANCE else 0


def _best_semblance(gather: Gather, t0: float, spread: Array, period: float, floor: float) -> float:
    """Of balanced traces along t² = t0² + spread, within a period and the range of velocity."""
    ends = 1 + _VELOCITY_RANGE * np.array([-1, 1])
    swing = np.ptp(np.sqrt(t0**2 + ends**2 * spread.max()))
    scales = np.linspace(ends[0], ends[1], min(2 * int(2 * swing / period) + 3, _MOST_TRIALS))
    along = np.sqrt(t0**2 + np.outer(scales**2, spread))
    segments = samples_around(gather, along, int(2 * period / gather.dt) + 1).astype(float)
    segments -= segments.mean(axis=2, keepdims=True)
    energy = np.einsum("cxt,cxt->cx", segments, segments)
    balance = (energy + floor + 1e-70) ** -0.5
    stacks = np.einsum("cx,cxt->ct", balance, segments)
    return float((stacks**2).sum(axis=1).max()) / len(spread) ** 2
