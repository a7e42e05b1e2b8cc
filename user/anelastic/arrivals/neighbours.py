"""Sums over a trace's neighbours, under weights that fall evenly to zero `reach` traces away.

A trace is not its own neighbour. Arrays have a row a trace, and `reach` is a float.
"""

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.vectors import add_to

# The reach at which all other traces count alike.
ALL_OTHERS = 1e30
# The running sums leave less than this where there is no neighbour.
ROUNDING = 1e-9


def neighbours(count: int, reach: float) -> Array:
    """The weights themselves, as a matrix."""
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    return (np.maximum(1 - apart / reach, 0) * (apart > 0)).astype(np.float32)


@kernel
def mixed(values: Array, reach: float) -> Array:
    """Each trace's sum of its neighbours, in single precision.

    The weights bend only at the trace itself and at their ends, so two running sums give them.
    """
    count, width = values.shape
    whole, part = int(min(reach, count)), reach - np.floor(reach)
    sums, total, slope = np.empty(values.shape, np.float32), np.zeros(width), np.zeros(width)
    for x in range(min(whole + 1, count)):
        add_to(total, 1 - x / reach, values[x])
        add_to(slope, min(reach - x, 1.0) / reach, values[x])
    for x in range(count):
        for k in range(4):
            other = x + (2 * (k % 2) - 1) * (whole + k // 2)
            bend = part if k // 2 else 1 - part
            if bend and 0 <= other < count:
                add_to(slope, bend / reach, values[other])
        for k in range(width):
            sums[x, k] = total[k] - values[x, k]
            slope[k] -= 2 / reach * values[x, k]
            total[k] += slope[k]
    return sums


@kernel
def nearness(is_used: Array, reach: float) -> Array:
    """The weight of each used trace's used neighbours."""
    count, windows = is_used.shape
    used, near = np.empty(is_used.shape, np.float32), np.empty(is_used.shape)
    for x in range(count):
        for w in range(windows):
            used[x, w] = is_used[x, w]
    around = mixed(used, reach)
    for x in range(count):
        for w in range(windows):
            near[x, w] = around[x, w] if is_used[x, w] and around[x, w] > ROUNDING else 0.0
    return near


@kernel
def unevenness(values: Array, near: Array, reach: float) -> Array:
    """Half the weighted sum of squared differences between neighbours, with `near` from `nearness`."""
    count, windows = near.shape
    used, sums = np.empty(near.shape, np.float32), np.zeros(windows)
    for x in range(count):
        for w in range(windows):
            used[x, w] = values[x, w] if near[x, w] else 0.0
    around = mixed(used, reach)
    for w in range(windows):
        for x in range(count):
            sums[w] += used[x, w] * (used[x, w] * near[x, w] - around[x, w])
        sums[w] = max(sums[w], 0.0)
    return sums


@kernel
def shared_power(first: Array, second: Array) -> Array:
    """Σ Re(first·conj(second)) over the traces, from real and imaginary parts that take turns."""
    count, width = first.shape
    power, parts = np.empty(width // 2), np.zeros(width)
    for x in range(count):
        for k in range(width):
            parts[k] += first[x, k] * second[x, k]
    for k in range(len(power)):
        power[k] = parts[2 * k] + parts[2 * k + 1]
    return power
