"""Beams: smooth stacks of one aligned event over a range of slowness.

Whatever crosses the event, and whatever the ends of the spread add to it, turns in phase across
a beam and cancels. Both events get the same weights in slowness, so the overburden still does.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array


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
