"""From wavenumber to space: tables that take samples of the response to receivers.

A Cartesian component U(k, φ) = Σ U_m(k)·cos(mφ) gives u = Σ (−i)^m·cos(mθ)·∫ U_m·J_m(kr)·k dk/2π,
and likewise for sines.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anelastic.gather import Array
from anelastic.modeling.reflectivity.sampling import Band
from anelastic.modeling.reflectivity.series import Series, projection
from anelastic.modeling.reflectivity.special import bessel


@dataclass(frozen=True)
class Places:
    """Where each pair of a source and a receiver element puts the receiver; shape (pair, place)."""

    distances: Array
    angles: Array
    weights: Array

    @cached_property
    def radii(self) -> list[tuple[Array, Array]]:
        """For each pair, its distinct distances and which of them each place has."""
        return [np.unique(each, return_inverse=True) for each in self.distances]


def point_table(band: Band, series: Series, count: int, places: Places) -> Array:
    """Shape (angle, lane, place). Times −i if the series is odd, it gives the band's share."""
    orders, phases = series.terms(count)
    k = band.wavenumbers
    terms = np.zeros((len(orders), len(k), places.distances.shape[1]))
    for (radii, index), angles, weight in zip(
        places.radii, places.angles, places.weights, strict=True
    ):
        radial = bessel(int(orders.max()), k, radii)
        radial *= band.step * k[:, None]
        if k[0] == 0 and band.is_finest:
            _correct_origin(radial, radii, band.step)
        around = np.cos(np.outer(orders, angles) - phases[:, None]) * (radii[index] < band.radius)
        terms += radial[orders].take(index, axis=2) * (weight / (2 * np.pi) * around[:, None])
    mix = projection(series, count).T * (-1.0) ** (orders // 2)
    return np.dot(mix, terms.reshape(len(orders), -1)).reshape(-1, *terms.shape[1:])


def line_table(band: Band, is_odd: bool, places: Places) -> Array:
    """The same for a line source, whose receivers lie along the one angle that is sampled."""
    along = places.distances * np.cos(places.angles)
    phase = band.wavenumbers[:, None, None] * along
    waves = (np.sin(phase) if is_odd else np.cos(phase)) * (np.abs(along) < band.radius)
    widths = np.where(band.wavenumbers == 0, 0.5, 1.0) * band.step / np.pi
    return (widths[:, None] * (places.weights @ waves))[None]


def _correct_origin(radial: Array, radii: Array, step: float) -> None:
    """The kink of |k| at 0 would send a false flat event.

    These weights make the sum exact for the leading terms of U_m in k. They are the fields of the
    source's images on rings, which Poisson's formula gives in closed form.
    """
    period = 2 * np.pi / step
    rings = period * np.arange(1, 41)[:, None]
    sums = [(2 * rings / (rings**2 - radii**2) ** power).sum(axis=0) for power in (1.5, 2.5, 3.5)]
    curvature = (6 * sums[1] + 15 * radii**2 * sums[2]) / step**2
    # Σ 1/n² over the rings beyond, by Euler and Maclaurin.
    beyond = 1 / 41 + 1 / (2 * 41**2) + 1 / (6 * 41**3) - 1 / (30 * 41**5)
    radial[0, 0] = sums[0] + 2 * beyond / period**2 + curvature
    leading = -curvature, -3 * radii * sums[1] / step, 15 * (radii / step) ** 2 * sums[2]
    radial[:3, 1] += leading[: len(radial)]
