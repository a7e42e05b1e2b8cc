"""A trace's cross-spectrum with the pilot, and averages along frequency."""

from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Self

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array

FEWEST_FREQUENCIES = 12


def smooth(values: Array, width: float) -> Array:
    """A running Gaussian mean whose standard deviation is `width` samples."""
    if np.iscomplexobj(values):
        return smooth(values.real, width) + 1j * smooth(values.imag, width)
    kernel, inside, totals = _gaussian(len(values), width)
    return np.convolve(values, kernel)[inside] / totals


@lru_cache(maxsize=16)
def _gaussian(count: int, width: float) -> tuple[Array, slice, Array]:
    half = int(3 * width) + 1
    kernel = np.exp(-0.5 * (np.arange(-half, half + 1) / width) ** 2)
    inside = slice(half, half + count)
    return kernel, inside, np.convolve(np.ones(count), kernel)[inside]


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

    def span(self, low: float, high: float) -> slice:
        return slice(
            self.frequencies.searchsorted(low), self.frequencies.searchsorted(high, "right")
        )

    def within(self, low: float, high: float) -> Self:
        chosen = self.select(self.span(low, high))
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
        rise = np.arange(self._step) / self._step**2
        fall = 1 / self._step - rise
        self._flanks = np.column_stack([rise, fall])
        self.centres = self(frequencies)
        self.overlap = float(rise @ fall / (rise @ rise + fall @ fall))

    def __call__(self, values: Array) -> Array:
        """The mean in each bin, along the last axis."""
        whole = values.shape[-1] // self._step * self._step
        sums = values[..., :whole].reshape(*values.shape[:-1], whole // self._step, self._step)
        sums = sums @ self._flanks
        return sums[..., :-1, 0] + sums[..., 1:, 1]
