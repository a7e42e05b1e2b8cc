"""A trace's cross-spectrum with the pilot, and averages along frequency."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from anelastic.estimate.flags import Flag, Unmeasurable
from anelastic.gather import Array

FEWEST_FREQUENCIES = 12


def smooth(values: Array, width: float) -> Array:
    """A running Gaussian mean whose standard deviation is `width` samples."""
    half = int(3 * width) + 1
    kernel = np.exp(-0.5 * (np.arange(-half, half + 1) / width) ** 2)
    inside = slice(half, half + len(values))
    return np.convolve(values, kernel)[inside] / np.convolve(np.ones(len(values)), kernel)[inside]


@dataclass(frozen=True)
class CrossSpectrum:
    """A trace times the pilot's conjugate, and the pilot's power; their ratio is the earth's.

    `overtones` holds the same product for each harmonic that a vibrator adds to the sweep.
    """

    frequencies: Array
    cross: Array
    power: Array
    overtones: Array

    def select(self, which: slice | Array) -> Self:
        return type(self)(*(getattr(self, each.name)[..., which] for each in fields(self)))

    def strength(self, parts: int) -> Array:
        """The ratio's magnitude, averaged over about one of so many `parts` of the band."""
        width = max(len(self.cross) / parts, 2)
        return smooth(np.abs(self.cross), width) / smooth(self.power, width) + 1e-300

    def within(self, low: float, high: float) -> Self:
        chosen = self.select((self.frequencies >= low) & (self.frequencies <= high))
        if len(chosen.frequencies) < FEWEST_FREQUENCIES:
            raise Unmeasurable(Flag.NO_BAND)
        return chosen


class Bins:
    """At most about `count` overlapping triangles along frequency.

    A triangle is a gate in time with a double zero wherever a late arrival would alias onto the
    first.
    """

    def __init__(self, frequencies: Array, count: int) -> None:
        self._step = -(-len(frequencies) // count)
        triangle = np.bartlett(2 * self._step + 1)[1:-1]
        self._kernel = triangle / triangle.sum()
        self.centres = self(frequencies)
        shared = triangle[self._step :] @ triangle[: self._step - 1]
        self.neighbour_correlation = float(shared / (triangle @ triangle))

    def __call__(self, values: Array) -> Array:
        """The mean in each bin, along the last axis."""
        windows = np.lib.stride_tricks.sliding_window_view(values, len(self._kernel), axis=-1)
        return windows[..., :: self._step, :] @ self._kernel
