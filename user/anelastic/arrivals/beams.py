"""Beams: smooth stacks of one aligned event over a range of slowness.

Whatever crosses the event, and whatever the ends of the spread add to it, turns in phase across
a beam and cancels. Both events get the same weights in slowness, so the overburden still does.
"""

from dataclasses import dataclass

import numpy as np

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
        centres = np.linspace(
            min(self.lowest + inset, 4 * self.lowest), self.highest - inset, self.count
        )
        distances = np.array([slownesses - centres[:, None], slownesses + centres[:, None]]) / width
        return np.where(np.abs(distances) < 1, np.cos(np.pi / 2 * distances) ** 2, 0).sum(axis=0)


def normalised(weights: Array) -> Array:
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)


def cell_widths(values: Array) -> Array:
    """The range that each of these sorted values stands for; near-equal ones share theirs."""
    if not values[-1] > values[0]:
        return np.ones_like(values)
    # Each value's neighbours, counted with a triangular weight two typical spacings wide.
    places = (values - values[0]) * ((len(values) - 1) / (2 * (values[-1] - values[0])))
    sums = np.concatenate([[0], np.cumsum(places)])

    def ramp(ends: Array) -> Array:
        below = np.searchsorted(places, ends)
        return below * ends - sums[below]

    crowding = ramp(places + 1) - 2 * ramp(places) + ramp(places - 1)
    return 2 * (values[-1] - values[0]) / (len(values) - 1) / crowding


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
    power = periodograms(np.diff(aligned, 2, axis=0)) / 6
    levels = power.mean(axis=1) + 1e-300
    # Of the three differences that hold a trace, the least is not spoilt by a loud neighbour alone.
    edged = levels.take(np.arange(-2, len(levels) + 2), mode="clip")
    own = np.minimum(np.minimum(edged[:-2], edged[2:]), edged[1:-1])
    use = (mix**2).sum(axis=0)
    trust = np.minimum(np.minimum(use[:-2], use[2:]), use[1:-1]) + 1e-3 * use.mean()
    trust /= trust.sum()
    return trust @ power, mix * (own / (use @ own / use.sum())) @ mix.T
