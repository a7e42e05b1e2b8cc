"""Times of the P and S reflections and refractions from the base of each layer."""

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.physics.layers import LayeredModel
from anelastic.physics.moveout import Moveout

WAVES = ("p", "s")
PATHS = ("reflection", "refraction")


def count_interfaces(model: LayeredModel) -> int:
    """For the steps that need at least one."""
    if len(model) == 1:
        raise InputError("the model is a half-space, which has no reflections or refractions")
    return len(model) - 1


def traveltimes(
    model: LayeredModel, offsets: Array, sz: float = 0.0, heights: Array | float = 0.0
) -> Array:
    """Shape (trace, wave, interface, path), and NaN where there is no such ray.

    `heights` is the sum of the source's and the receiver's heights above the model's top, to
    which the top layer is taken to extend. The source is `sz` below its own surface.
    """
    times = np.full((len(offsets), len(WAVES), len(model) - 1, len(PATHS)), np.nan)
    # The mean of the way down, which starts at the source, and the way up.
    crossed = model.thick - np.clip(sz - model.tops, 0, model.thick) / 2
    for wave, speeds in enumerate((model.vp, model.vs)):
        for base in np.flatnonzero(model.tops[1:] > sz):
            above = speeds[: base + 1]
            rays = Moveout(2 * crossed[: base + 1] / above, above, np.zeros(base + 1))
            delay = heights * _vertical_slowness(speeds[0], rays.slowness_at(offsets))
            times[:, wave, base, 0] = rays.time_at(offsets) + delay
            if speeds[base + 1] > above.max():
                p = np.array(1 / speeds[base + 1])
                delay = heights * _vertical_slowness(speeds[0], p)
                head = rays.intercept_time(p) + p * offsets + delay
                times[:, wave, base, 1] = np.where(offsets >= rays.offset(p), head, np.nan)
    return times


def _vertical_slowness(speed: float, slowness: Array) -> Array:
    return np.sqrt(np.maximum(speed**-2 - slowness**2, 0))
