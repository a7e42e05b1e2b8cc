"""The rays of a `Moveout`, compiled, for the estimators that ask for them on every gather."""

import numpy as np
from numpy.typing import ArrayLike

from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.physics.moveout import Moveout

_MOST_STEPS, _SETTLED = 30, 1e-6
# Of the ray's angle in the fastest interval.
_LARGEST_TANGENT = 1e4


def rays_at(moveout: Moveout, slownesses: ArrayLike) -> Array:
    """Rows of the traveltime t, the offset x and dx/dp at each slowness p."""
    return _rays(np.array(slownesses, float), moveout.times, moveout.velocities, moveout.etas)


def rays_to(moveout: Moveout, positions: Array, is_taup: bool = False) -> Array:
    """Rows of the reflection's time on each trace, its slowness p, and −p·x.

    The last is how far it moves for each unit of ln(velocity), in t-x as in τ-p.
    """
    layers = moveout.times, moveout.velocities, moveout.etas
    return _rays_to(np.array(positions, float), is_taup, moveout.critical_slowness, *layers)


@kernel
def _rays(slownesses: Array, times: Array, velocities: Array, etas: Array) -> Array:
    rays = np.zeros((3, len(slownesses)))
    for k in range(len(times)):
        for x in range(len(slownesses)):
            square = (slownesses[x] * velocities[k]) ** 2
            bend = 1 / (1 - 2 * etas[k] * square)
            cosine = np.sqrt(1 - square * bend)
            reach = times[k] * (velocities[k] * bend) ** 2 / cosine
            rays[0, x] += times[k] * cosine + slownesses[x] ** 2 * reach
            rays[1, x] += slownesses[x] * reach
            rays[2, x] += reach * (1 + square * bend * (8 * etas[k] + bend / cosine**2))
    return rays


@kernel
def _rays_to(
    positions: Array, is_taup: bool, critical: float, times: Array, velocities: Array, etas: Array
) -> Array:
    """By Newton's method in the tangent of the fastest ray's angle, in which offset is nearly linear."""
    found, tangents = np.zeros((3, len(positions))), np.zeros(len(positions))
    for _ in range(_MOST_STEPS):
        for x in range(len(positions)):
            sine = tangents[x] / np.sqrt(1 + tangents[x] ** 2)
            found[1, x] = positions[x] if is_taup else critical * sine
        rays, is_settled = _rays(found[1], times, velocities, etas), True
        for x in range(len(positions)):
            short = (0 if is_taup else abs(positions[x])) - rays[1, x]
            found[0, x] = rays[0, x] + found[1, x] * short
            found[2, x] = -found[1, x] * rays[1, x]
            square = 1 + tangents[x] ** 2
            step = short * square * np.sqrt(square) / (rays[2, x] * critical)
            tangents[x] = min(max(tangents[x] + step, 0.0), _LARGEST_TANGENT)
            is_settled &= abs(step) <= _SETTLED * tangents[x]
        if is_settled or is_taup:
            break
    return found
