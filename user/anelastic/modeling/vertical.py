"""A plane P wave that travels straight down through lossless layers, with all its multiples."""

import numpy as np

from anelastic.gather import Array
from anelastic.physics.layers import LayeredModel


def vertical_response(
    model: LayeredModel, depths: Array, frequencies: Array
) -> tuple[Array, Array]:
    """Displacement, of shape (depth, frequency), and the direct wave's time at each depth.

    `depths` increase, and the downgoing wave is 1 at time 0 at the first of them. Frequencies may
    be complex (f − iε), to damp what would wrap around.
    """
    tops = model.tops
    edges = np.union1d(depths, tops[tops > depths[0]])
    layer = np.maximum(np.searchsorted(tops, edges, side="right") - 1, 0)
    impedance, crossing = (model.rho * model.vp)[layer], np.diff(edges) / model.vp[layer[:-1]]
    # From a wave that only goes down in the half-space, upward; stress is over −iω.
    motion = np.ones(len(frequencies), complex)
    stress, found = impedance[-1] * motion, {edges[-1]: motion}
    for index in range(len(crossing) - 1, -1, -1):
        turn = np.exp(2j * np.pi * frequencies * crossing[index])
        down = (motion + stress / impedance[index]) / 2 * turn
        up = (motion - stress / impedance[index]) / 2 / turn
        motion, stress = down + up, impedance[index] * (down - up)
        if edges[index] in depths:
            found[edges[index]] = motion
    first_down = (motion + stress / impedance[0]) / 2
    times = np.r_[0, np.cumsum(crossing)][np.searchsorted(edges, depths)]
    return np.array([found[depth] for depth in depths]) / first_down, times
