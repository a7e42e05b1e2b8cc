"""Fourier series in the azimuth of the wavenumber.

Every layer has a two-fold vertical axis, so the orders are all even or all odd. Where the axis x
lies in a mirror plane there are only cosines or only sines, and one quadrant is enough.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from anelastic.gather import Array


@dataclass(frozen=True)
class Series:
    """The harmonics that one component can hold."""

    is_odd: bool
    has_cosines: bool
    has_sines: bool

    @cache  # noqa: B019 (there are eight series)
    def terms(self, count: int) -> tuple[Array, Array]:
        """Orders m and phases of the terms cos(mφ − phase) that `count` angles a quadrant resolve."""
        orders = 2 * np.arange(count) + self.is_odd
        parts = [(orders, 0.0)] * self.has_cosines
        parts += [(orders + 2 * (not self.is_odd), np.pi / 2)] * self.has_sines
        return np.concatenate([m for m, _ in parts]), np.repeat([each for _, each in parts], count)

    def angles(self, count: int) -> Array:
        return (np.arange(count * (self.has_cosines + self.has_sines)) + 0.5) * np.pi / (2 * count)


@cache
def projection(series: Series, count: int) -> Array:
    """The matrix from samples at `series.angles` to the coefficients of `series.terms`."""
    orders, phases = series.terms(count)
    basis = np.cos(np.outer(orders, series.angles(count)) - phases[:, None])
    return basis / (basis**2).sum(axis=1, keepdims=True)
