"""Depth and vertical traveltime."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from anelastic.gather import Array
from anelastic.physics.qprofile import Profiles


@dataclass(frozen=True)
class TimeDepth:
    """Time is the integral of `slowness` over depth, just as t* is that of 1/Q over time."""

    slowness: Profiles

    @classmethod
    def of(cls, axis: Array, velocity: Array, is_depth: bool, ways: int) -> Self:
        """From interval velocities, a row a trace, at the rising depths or times `axis`."""
        depths = axis[None] if is_depth else Profiles(axis[None], velocity / ways).integral(axis)
        return cls(Profiles(depths, ways / velocity))

    def times(self, depths: Array) -> Array:
        return self.slowness.integral(depths)

    def deepest(self, time: float) -> float:
        """The greatest depth that any trace reaches by `time`."""
        bound = time / self.slowness.values.min()
        depths = np.linspace(0, bound, 4096)
        return max(float(np.interp(time, times, depths)) for times in self.times(depths))
