"""Beams: smooth stacks of one aligned event over a range of slowness.

Whatever crosses the event, and whatever the ends of the spread add to it, turns in phase across
a beam and cancels. Both events get the same weights in slowness, so the overburden still does.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.arrivals.screening import running_median
from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.spectra.fourier import turn
from anelastic.spectra.noise import periodograms
from anelastic.vectors import add_to, combined, dot, dots, middle, total

# Noise under this share of the mean is rounding, as between traces that were interpolated.
_SILENT = 1e-6


@dataclass(frozen=True)
class Beams:
    """`count` Hann tapers between two slownesses; each reaches `share` of that range either way."""

    lowest: float
    highest: float
    count: int
    share: float

    def weights(self, slownesses: Array, least_width: float = 0) -> Array:
        """Shape (beam, slowness). From zero slowness on, a beam includes its own mirror image."""
        span = self.highest - self.lowest
        width = max(self.share * span, least_width, 1e-300)
        inset = min(width, 0.4 * span)
        first, last = min(self.lowest + inset, 4 * self.lowest), self.highest - inset
        return _tapers(slownesses / width, first / width, last / width, int(self.count))


@kernel
def _tapers(places: Array, first: float, last: float, count: int) -> Array:
    weights = np.zeros((count, len(places)))
    for beam in range(count):
        centre = first + (last - first) * beam / max(count - 1, 1)
        for x in range(len(places)):
            for distance in (places[x] - centre, places[x] + centre):
                if abs(distance) < 1:
                    weights[beam, x] += turn(distance / 4)[0] ** 2
    return weights


def normalised(weights: Array) -> Array:
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)


@kernel
def cell_widths(values: Array) -> Array:
    """The range that each of these sorted values stands for; near-equal ones share theirs."""
    widths, first = np.empty(len(values)), 0
    reach = 2 * (values[-1] - values[0]) / max(len(values) - 1, 1)
    for x in range(len(values)):
        # Its neighbours, counted with a triangular weight two typical spacings wide.
        while first < x and values[first] < values[x] - reach:
            first += 1
        crowding = 0.0
        for other in values[first:]:
            if other >= values[x] + reach:
                break
            crowding += 1 - abs(other - values[x]) / reach
        widths[x] = reach / crowding if reach > 0 else 1.0
    return widths


def trace_weights(aligned: Array) -> Array:
    """The inverse of each trace's misfit to the stack, drawn halfway to that of the typical trace."""
    return _trace_weights(np.ascontiguousarray(aligned))


@kernel
def _trace_weights(traces: Array) -> Array:
    pilot, misfit = np.zeros(traces.shape[1]), np.empty(len(traces))
    for x in range(len(traces)):
        add_to(pilot, 1.0, traces[x])
    energy = dot(pilot, pilot) + 1e-300
    for x in range(len(traces)):
        explained = dot(traces[x], pilot) ** 2 / energy
        misfit[x] = max(dot(traces[x], traces[x]) - explained, 1e-6 * explained) + 1e-300
    typical = middle(misfit)
    for x in range(len(traces)):
        misfit[x] = 2 / (1 + misfit[x] / typical)
    return misfit


def stack_noise(aligned: Array, mix: Array) -> tuple[Array, Array]:
    """The noise of the stacks mix·aligned: its spectrum, and the covariance of the stacks that scales it.

    Noise is what a trace does not share with its two neighbours. The spectrum is that of the quiet
    stacks, which weigh most in a fit. Loud ones may hold ground roll, of quite another colour.
    """
    rises = aligned[1:] - aligned[:-1]
    return _stack_noise(periodograms(rises[1:] - rises[:-1]), np.ascontiguousarray(mix, float))


@kernel
def _stack_noise(power: Array, mix: Array) -> tuple[Array, Array]:
    count = mix.shape[1]
    levels, own, use = np.empty(count - 2), np.empty(count), np.zeros(count)
    for x in range(count - 2):
        levels[x] = total(power[x]) + 1e-300
    for x in range(count):
        # Of the three differences that hold a trace, the least is not spoilt by a loud neighbour alone.
        own[x] = min(
            levels[max(x - 2, 0)], levels[min(max(x - 1, 0), count - 3)], levels[min(x, count - 3)]
        )
    around, unit = running_median(own), total(own) / count
    for row in range(len(mix)):
        squares, noise = 0.0, 1e-300
        for x in range(count):
            squares += mix[row, x] ** 2
            noise += mix[row, x] ** 2 * (around[x] / unit + _SILENT)
        # Where noise rules, a stack's weight falls as the square of it.
        for x in range(count):
            use[x] += (mix[row, x] * squares / noise) ** 2
    trust, weighted, usage = np.empty(count - 2), np.empty(mix.shape), total(use)
    for x in range(count - 2):
        trust[x] = min(use[x], use[x + 1], use[x + 2]) + 1e-3 * total(use[x : x + 3])
    spectrum, scale = np.zeros(power.shape[1]), usage / dot(use, own)
    # A second difference holds the noise six times.
    add_to(spectrum, 1 / (6 * total(trust)), combined(trust, power))
    for row in range(len(mix)):
        for x in range(count):
            weighted[row, x] = mix[row, x] * own[x] * scale
    return spectrum, dots(weighted, mix)
