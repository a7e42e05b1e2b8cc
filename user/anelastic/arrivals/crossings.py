"""Finding and removing the events that cross an aligned one.

At each moment the aligned event changes slowly with offset, while another passes through in a
narrow strip. A robust fit along offset therefore sees through the strip, and stands in for it.
"""

import numpy as np

from anelastic.gather import Array
from anelastic.spectra.fourier import envelope

_TERMS, _TRACES_A_TERM = 3, 6
_STEPS = 8
# Something crosses where the misfit's envelope passes this multiple of its usual size, which noise
# seldom does, and this share of the event's height, which its own changes seldom do.
_TIMES_USUAL, _LEAST = 3.5, 0.1
# Below this share of its largest height, the event's own height is too uncertain to go by.
_FAINT = 0.4


def crossing_events(segments: Array, offsets: Array, heights: Array) -> Array:
    """What to subtract from the rows of `segments`, on which the event has these heights."""
    terms = min(_TERMS, len(offsets) // _TRACES_A_TERM)
    if terms < 2:
        return np.zeros_like(segments)
    heights = heights / (heights.max() + 1e-300)
    scaled = np.abs(offsets) / np.abs(offsets).max()
    basis = heights[:, None] * np.vander(2 * scaled**2 - 1, terms)
    products = (basis[:, :, None] * basis[:, None]).reshape(len(basis), -1)
    least = _LEAST * np.abs(heights @ segments).max() / (heights @ heights + 1e-300)
    least *= np.maximum(heights, _FAINT)
    trust = np.ones_like(segments)
    for _ in range(_STEPS):
        normal = (trust.T @ products).reshape(-1, terms, terms) + 1e-9 * np.eye(terms)
        shapes = np.linalg.solve(normal, ((trust * segments).T @ basis)[..., None])[..., 0]
        misfit = segments - basis @ shapes.T
        size = envelope(misfit)
        excess = size / (np.hypot(_TIMES_USUAL * np.median(size), least)[:, None] + 1e-300)
        trust = 1 / (1 + excess**2)
    return misfit * (1 - 1 / (1 + np.minimum(excess, 100) ** 6))
