"""The slabs that a wave crosses on its way down, and on its way up, from the source."""

from typing import NamedTuple

import numpy as np

from anelastic.gather import Array
from anelastic.physics.layers import LayeredModel

EXPLOSION, VERTICAL_FORCE, HORIZONTAL_FORCE = range(3)
ALONG_X, ALONG_Y, UP, PRESSURE, WATER_PRESSURE = range(5)
VACUUM = -1
# An evanescent wave that has fallen by exp(−NEGLIGIBLE) is left out.
NEGLIGIBLE = 21.0
# Anisotropy is taken to slow that fall by no more than this factor.
ANISOTROPIC_DECAY = 0.4


class Paths(NamedTuple):
    """A value a slab, for the path down and then the path up; `bounds` delimits the two.

    A slab lies within one layer, and `receiver` counts the one at its near face, or is −1. The last
    slab of a path has no far face.
    """

    layer: Array
    thick: Array
    receiver: Array
    bounds: Array


class Problem(NamedTuple):
    """Layers and paths. `turn` is each layer's azimuth from the axis x, in radians."""

    rho: Array
    symmetry: Array
    turn: Array
    # Those of `Paths`, and the `barriers`, which are infinite where multiples are kept.
    layer: Array
    thick: Array
    receiver: Array
    bounds: Array
    barrier: Array
    # The component to record, by receiver and channel.
    channels: Array
    source: int
    # 2 for P-SV motion alone, else 3.
    n: int


def trace_paths(model: LayeredModel, source: float, depths: Array, free: bool) -> Paths:
    """`depths` are those of the receivers, each given once."""
    tops, origin = model.tops, int(model.layer_at(source))
    # A face is (depth, layer beyond it, receiver).
    start = (source, origin, -1)
    receivers = [(z, int(model.layer_at(z)), index) for index, z in enumerate(depths)]
    down = [(tops[layer], layer, -1) for layer in range(origin + 1, len(model))]
    down += [face for face in receivers if (face[1], face[0]) >= (origin, source)]
    up = [(tops[layer], layer - 1, -1) for layer in range(1 - free, origin + 1)]
    up += [face for face in receivers if (face[1], face[0]) < (origin, source)]
    down.sort(key=lambda face: (face[1], face[2] >= 0, face[0]))
    up.sort(key=lambda face: (-face[1], face[2] >= 0, -face[0]))
    depth, layer, receiver = map(np.array, zip(start, *down, start, *up, strict=True))
    thick = np.abs(np.diff(depth, append=0.0))
    return Paths(layer, thick, receiver, np.array([0, len(down) + 1, len(layer)]))


def barriers(model: LayeredModel, paths: Paths, period: float) -> Array:
    """For each slab's far face, the speed past whose slowness multiples cannot be left out.

    Waves tunnel through a layer in which they are evanescent by reverberating, and without that
    the sum diverges. So multiples are kept beyond a layer that is thin, at the wavelet's `period`,
    once P-waves are evanescent in it, and beyond any layer once all waves are.
    """
    is_thin = (model.thick > 0) & (model.thick < 0.5 * period * model.vp)
    horizontal = model.vp * np.sqrt(
        1 + 2 * np.maximum(*(model.in_plane("epsilon", i) for i in (1, 2)))
    )
    speeds = np.where(is_thin | (model.vs == 0), horizontal, model.vs)
    along = np.where(paths.layer == VACUUM, np.inf, speeds[paths.layer])
    running = [np.maximum.accumulate(each) for each in np.split(along, paths.bounds[1:2])]
    return np.roll(np.concatenate(running), -1)
