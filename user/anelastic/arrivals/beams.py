"""Beams: smooth stacks of one aligned event over a range of slowness.

Whatever crosses the event, and whatever the ends of the spread add to it, turns in phase across
a beam and cancels. Both events get the same weights in slowness, so the overburden still does.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array
from anelastic.spectra.fourier import median
from anelastic.spectra.noise import periodograms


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
                    weights[beam, x] += np.cos(np.pi / 2 * distance) ** 2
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
    traces = aligned.astype(float)
    pilot = traces.sum(axis=0)
    explained = (traces @ pilot) ** 2 / (pilot @ pilot + 1e-300)
    misfit = (
        np.maximum(np.einsum("xt,xt->x", traces, traces) - explained, 1e-6 * explained) + 1e-300
    )
    return 2 / (1 + misfit / median(misfit))


def stack_noise(aligned: Array, mix: Array) -> tuple[Array, Array]:
    """The noise of the stacks mix·aligned: its spectrum, and the covariance of the stacks that scales it.

    Noise is what a trace does not share with its two neighbours.
    """
    power = periodograms(aligned[2:] - 2 * aligned[1:-1] + aligned[:-2]) / 6
    levels = power.sum(axis=1) + 1e-300
    # Of the three differences that hold a trace, the least is not spoilt by a loud neighbour alone.
    edged = levels.take(np.arange(-2, len(levels) + 2), mode="clip")
    own = np.minimum(np.minimum(edged[:-2], edged[2:]), edged[1:-1])
    use = (mix**2).sum(axis=0)
    trust = np.minimum(np.minimum(use[:-2], use[2:]), use[1:-1]) + 1e-3 * use.mean()
    trust /= trust.sum()
    return trust @ power, mix * (own / (use @ own / use.sum())) @ mix.T
