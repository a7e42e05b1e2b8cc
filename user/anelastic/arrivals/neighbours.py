"""Sums over a trace's neighbours, under weights that fall evenly to zero `reach` traces away.

A trace is not its own neighbour. Arrays have the shape (window, trace) or (window, trace, frequency).
"""

from functools import lru_cache

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array

# The reach at which all other traces count alike.
ALL_OTHERS = 1e30
# The running sums leave less than this where there is no neighbour.
ROUNDING = 1e-9


@lru_cache(maxsize=2)
def neighbours(count: int, reach: float) -> Array:
    """The weights themselves, as a matrix."""
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    return (np.maximum(1 - apart / reach, 0) * (apart > 0)).astype(np.float32)


def mixed(spectra: Array, reach: float) -> Array:
    """Each trace's sum of its neighbours, in single precision."""
    return _mixed(spectra.view(np.float32), float(reach)).view(np.complex64)


def nearness(is_used: Array, reach: float) -> Array:
    """The weight of each used trace's used neighbours."""
    near = _mixed(is_used.astype(np.float32)[..., None], float(reach))[..., 0].astype(float)
    return near * (is_used & (near > ROUNDING))


def unevenness(values: Array, near: Array, reach: float) -> Array:
    """Half the weighted sum of squared differences between neighbours, with `near` from `nearness`."""
    return _unevenness(values, near, float(reach))


def shared_power(first: Array, second: Array) -> Array:
    """Σ Re(first·conj(second)) over the traces."""
    return _shared_power(first.view(np.float32), second.view(np.float32))


@kernel
def _mixed(values: Array, reach: float) -> Array:
    """A triangle is three ramps, and ramps[u] = Σ values[x]·max(u − x, 0) is a running sum."""
    count, width = values.shape[1:]
    sums, ramps = np.empty(values.shape, np.float32), np.zeros((count + 1, width))
    share = 1 / reach
    for window in range(len(values)):
        for k in range(width):
            ramps[1, k] = values[window, 0, k]
        for x in range(1, count):
            for k in range(width):
                ramps[x + 1, k] = 2 * ramps[x, k] - ramps[x - 1, k] + values[window, x, k]
        for x in range(count):
            low, high = int(max(x - reach, 0)), int(min(x + reach, count - 1))
            before, after = (max(x - reach, 0) - low) * share, (x + reach - high) * share
            for k in range(width):
                total = (ramps[low, k] - 2 * ramps[x, k] + ramps[high, k]) * share
                total += before * (ramps[low + 1, k] - ramps[low, k])
                total += after * (ramps[high + 1, k] - ramps[high, k])
                sums[window, x, k] = total - values[window, x, k]
    return sums


@kernel
def _unevenness(values: Array, near: Array, reach: float) -> Array:
    windows, count = near.shape
    used, sums = np.empty((1, count, windows), np.float32), np.zeros(windows)
    for w in range(windows):
        for x in range(count):
            used[0, x, w] = values[w, x] if near[w, x] else 0.0
    around = _mixed(used, reach)
    for w in range(windows):
        for x in range(count):
            sums[w] += used[0, x, w] * (used[0, x, w] * near[w, x] - around[0, x, w])
        sums[w] = max(sums[w], 0.0)
    return sums


@kernel
def _shared_power(first: Array, second: Array) -> Array:
    windows, count, width = first.shape
    power, parts = np.empty((windows, width // 2)), np.zeros((windows, width))
    for w in range(windows):
        for x in range(count):
            for k in range(width):
                parts[w, k] += first[w, x, k] * second[w, x, k]
        for k in range(width // 2):
            power[w, k] = parts[w, 2 * k] + parts[w, 2 * k + 1]
    return power
