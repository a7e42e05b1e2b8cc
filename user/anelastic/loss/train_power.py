"""The power that neighbouring traces share along a train of reflections, and their noise."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from anelastic.arrivals.alignment import Windows
from anelastic.arrivals.neighbours import ROUNDING, mixed, nearness, shared_power, unevenness
from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.vectors import dot, total

# The rms time of the power in a Hann window, as a share of its length.
HANN_SPREAD = float(np.sqrt(1 / 12 - 5 / (8 * np.pi**2)))
_COHERENT = 5
_CROSSING_STEPS = 3
# Bins in half of the window's main lobe, and in a group that fills a SIMD register.
_LOBE, _GROUP = 2, 4


@dataclass(frozen=True)
class Train:
    """Power in Hann windows that overlap by half, on cells of (window, frequency).

    power: what neighbouring traces share, which may be negative. noise: what they do not, on one
    trace; cells where it is infinite are not used. frequencies: one, two, … cycles a window.
    The noise adds 2·gains[0]·signal·noise + gains[1]·noise² to the variance of a window's power.
    """

    power: Array
    noise: Array
    gains: Array
    frequencies: Array

    @classmethod
    def of(cls, windows: Windows, reach: float, squeeze: Array | None = None) -> Self:
        """From the products of each trace with those within `reach`, in which noise has no mean.

        `squeeze`, of shape (trace, window), is the factor by which moveout draws reflections
        together. Where it differs between traces, they match only in the middle of a window.
        """
        squeeze = np.full(windows.is_used.shape, 1.0 if squeeze is None else squeeze)
        found = _shared(windows.parts, windows.is_used, squeeze, float(reach))
        return cls(*found, windows.frequencies)

    @property
    def is_coherent(self) -> Array:
        """Whether each window's traces share power, by five standard errors of none."""
        shares = self.power / (self.power + self.noise + 1e-300)
        return shares.max(axis=1) > np.minimum(_COHERENT * np.sqrt(self.gains[1]), 0.7)

    @property
    def pooled_noise(self) -> Array:
        return _with_neighbours(np.array(self.noise, float))

    def within(self, fmin: float | None, fmax: float | None) -> Self:
        is_inside = (self.frequencies >= (fmin or 0)) & (self.frequencies <= (fmax or np.inf))
        return replace(self, noise=np.where(is_inside, self.noise, np.inf))

    def trimmed(self) -> Self:
        """Without the frequencies above all plain signal, where a free spectrum would rise again
        to fit chance peaks of the noise."""
        floor = self.pooled_noise * np.sqrt(self.gains[1])[:, None] + 1e-300
        top = _last_plain(np.where(np.isfinite(self.noise), self.power / floor, 0))
        band = slice(_GROUP * (1 + (top + _LOBE) // _GROUP) if top >= 0 else None)
        return type(self)(
            self.power[:, band], self.noise[:, band], self.gains, self.frequencies[band]
        )

    def select(self, which: Array) -> Self:
        return replace(
            self, power=self.power[which], noise=self.noise[which], gains=self.gains[:, which]
        )


@kernel
def _shared(
    parts: Array, is_used: Array, squeeze: Array, reach: float
) -> tuple[Array, Array, Array]:
    """The power, noise and gains of a `Train`."""
    (count, windows), near = is_used.shape, nearness(is_used, reach)
    shared, whole = shared_power(parts, mixed(parts, reach)), shared_power(parts, parts)
    bins, uneven, used = len(whole) // windows, unevenness(squeeze, near, reach), np.empty(count)
    power, noise = np.empty((windows, bins)), np.empty((windows, bins))
    gains = np.zeros((2, windows))
    for w in range(windows):
        pairs = ROUNDING
        for x in range(count):
            used[x], pairs = is_used[x, w], pairs + near[x, w]
            gains[0, w] += near[x, w] ** 2
        for apart in range(1, int(min(np.ceil(reach), count))):
            gains[1, w] += 2 * (1 - apart / reach) ** 2 * dot(used[apart:], used[:-apart])
        gains[0, w], gains[1, w] = gains[0, w] / pairs**2, gains[1, w] / pairs**2
        traces = total(used)
        steps, lagged = dot(used[1:], used[:-1]), _next_products(parts, w * bins, bins)
        for f in range(bins):
            blur = 2 * uneven[w] / pairs * (2 * np.pi * HANN_SPREAD * (f + 1)) ** 2
            # What makes up for the blur enlarges the noise too.
            growth, mean = np.sqrt(1 + blur), whole[w * bins + f] / traces
            near_mean = common = shared[w * bins + f] / pairs
            # A crossing wave cancels in a sum over the neighbours and the trace itself. So the
            # neighbours alone hold its negative, and take that from the shared power.
            for _ in range(_CROSSING_STEPS):
                along, across = lagged[0, f] / steps - common, lagged[1, f] / steps
                crossing = _crossing(along, across, mean - common, steps, pairs / traces + 1)
                common = near_mean + crossing * traces / pairs
            power[w, f] = growth * common
            noise[w, f] = growth * max(mean - common - crossing, 0.0) if gains[0, w] else np.inf
    return power, noise, gains


@kernel
def _next_products(parts: Array, first: int, bins: int) -> Array:
    """Both parts of Σ spectrum·conj(that of the trace before), at `bins` cells from the `first`."""
    sums = np.zeros((2, bins), np.float32)
    for x in range(1, len(parts)):
        own, last = parts[x, 2 * first :], parts[x - 1, 2 * first :]
        for f in range(bins):
            sums[0, f] += own[2 * f] * last[2 * f] + own[2 * f + 1] * last[2 * f + 1]
            sums[1, f] += own[2 * f + 1] * last[2 * f] - own[2 * f] * last[2 * f + 1]
    return sums


@kernel
def _crossing(along: float, across: float, noise: float, steps: float, width: float) -> float:
    """The power of a wave that crosses the traces, and that cancels over `width` of them.

    It is the part of the `noise` that the next trace holds too, in phase `along` or `across`, beyond
    what chance gives in so many `steps`.
    """
    size = np.sqrt(along**2 + across**2)
    if steps < 3 or not (noise > 0 and size > along):
        return 0.0
    share = (min(size / noise, 1.0) ** 2 * steps - 1) / (steps - 1)
    # The envelope of Fejér's kernel, at the wave's turn of phase from trace to trace.
    passed = min(size / (width * (size - along)), 1.0)
    return noise * share * (1 - passed)


@kernel
def _with_neighbours(noise: Array) -> Array:
    """Each cell's noise pooled with that before and after it in time, brought to its window's level.

    One cell's estimate errs against its power, and weights taken from it alone would favour the
    cells that are too strong.
    """
    count, bins = noise.shape
    logs, pooled, known = np.empty(noise.shape), np.zeros(noise.shape), np.zeros(noise.shape)
    for w in range(count):
        for f in range(bins):
            logs[w, f] = np.log(noise[w, f]) if 0 < noise[w, f] < np.inf else np.nan
    for w in range(count):
        for near in range(max(w - 1, 0), min(w + 2, count)):
            higher, shared = 0.0, 0
            for f in range(bins):
                if not np.isnan(logs[near, f] - logs[w, f]):
                    higher += logs[near, f] - logs[w, f]
                    shared += 1
            for f in range(bins):
                if not np.isnan(logs[near, f]):
                    pooled[w, f] += logs[near, f] - higher / max(shared, 1)
                    known[w, f] += 1
        for f in range(bins):
            pooled[w, f] = np.exp(pooled[w, f] / known[w, f]) if known[w, f] else 0.0
    return pooled


@kernel
def _last_plain(scores: Array) -> int:
    """The highest frequency at which a cell passes three errors, as does the mean of those around
    it; or −1. A lone cell may be high by chance."""
    count, bins = scores.shape
    for f in range(bins - 1, -1, -1):
        for w in range(count):
            if scores[w, f] > 3:
                around = 0.0
                for k in range(9):
                    near = min(max(w + k // 3 - 1, 0), count - 1)
                    around += scores[near, min(max(f + k % 3 - 1, 0), bins - 1)] / 9
                if around > 3:
                    return f
    return -1
