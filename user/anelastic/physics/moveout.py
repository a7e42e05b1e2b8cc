"""P-wave moveout in flat VTI layers: equations 8–12 of Reine, Clark and van der Baan (2012)."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.gather import Array
from anelastic.physics.layers import LayeredModel

_RAY_ANGLES = np.sin(np.linspace(0, 0.9999, 256) * np.pi / 2)


@dataclass(frozen=True)
class Moveout:
    """The intervals above a reflector: two-way vertical time (s), NMO velocity and η of each.

    Methods take slownesses below `critical_slowness` and return a value a slowness.
    """

    times: Array
    velocities: Array
    etas: Array

    @classmethod
    def from_model(cls, model: LayeredModel, interface: int) -> Self:
        """Down to the base of layer `interface`, counted from 1."""
        first, second = (
            np.array([model.in_plane(name, plane)[:interface] for name in ("epsilon", "delta")])
            for plane in (1, 2)
        )
        for layer in np.flatnonzero((first != second).any(axis=0))[:1]:
            warn(
                f"layer {layer + 1}: moveout varies with azimuth, "
                "but the mean of the two vertical planes is used"
            )
        epsilon, delta = (first + second) / 2
        stretch = 1 + 2 * delta
        return cls(
            2 * model.thick[:interface] / model.vp[:interface],
            model.vp[:interface] * np.sqrt(stretch),
            (epsilon - delta) / stretch,
        )

    @cached_property
    def zero_offset_time(self) -> float:
        return sum(self.times.tolist())

    @cached_property
    def stacking_velocity(self) -> float:
        return float(self.times.dot(self.velocities**2) / self.zero_offset_time) ** 0.5

    @cached_property
    def critical_slowness(self) -> float:
        """Where the ray turns horizontal in the fastest interval."""
        layers = zip(self.velocities.tolist(), self.etas.tolist(), strict=True)
        return 1 / max(velocity * math.sqrt(1 + 2 * eta) for velocity, eta in layers)

    def intercept_time(self, slowness: Array) -> Array:
        """τ, equations 8 and 9."""
        return self._cosines(slowness)[0] @ self.times

    def offset(self, slowness: Array) -> Array:
        """The equivalent offset, equation 11."""
        return slowness * (self._cosines(slowness)[1] @ (self.times * self.velocities**2))

    def widening(self, slowness: Array) -> Array:
        """dx/dp, the rate at which neighbouring rays part."""
        step = 1e-6 * self.critical_slowness
        return (self.offset(slowness) - self.offset(slowness - step)) / step

    def interval_times(self, slowness: Array) -> Array:
        """The time spent in each interval, shape (slowness, interval)."""
        cosine, secant = self._cosines(slowness)
        return self.times * (cosine + (slowness[..., None] * self.velocities) ** 2 * secant)

    def traveltime(self, slowness: Array) -> Array:
        """The full two-way time, equation 12."""
        return self.interval_times(slowness).sum(axis=-1)

    def slowness_at(self, offsets: Array) -> Array:
        """The slowness of the ray that emerges at each offset."""
        return np.interp(self._bearing(offsets), *self._rays)

    def time_at(self, offsets: Array) -> Array:
        """Traveltime at each offset. It is stationary in slowness, so a rough ray is enough."""
        slowness = self.slowness_at(offsets)
        return self.intercept_time(slowness) + slowness * np.abs(offsets)

    @cached_property
    def _rays(self) -> tuple[Array, Array]:
        slowness = self.critical_slowness * _RAY_ANGLES
        return self._bearing(self.offset(slowness)), slowness

    def _bearing(self, offsets: Array) -> Array:
        """Offset grows without limit, but this is nearly linear in slowness."""
        return np.abs(offsets) / np.hypot(offsets, self.stacking_velocity * self.zero_offset_time)

    def _cosines(self, slowness: Array) -> tuple[Array, Array]:
        """τ/τ0 of each interval, and what stands for its inverse in equation 11."""
        sine_squared = (slowness[..., None] * self.velocities) ** 2
        if self._is_elliptic:
            cosine = np.sqrt(1 - sine_squared)
            return cosine, 1 / cosine
        anellipticity = 1 - 2 * self.etas * sine_squared
        cosine = np.sqrt(1 - sine_squared / anellipticity)
        return cosine, 1 / (anellipticity**2 * cosine)

    @cached_property
    def _is_elliptic(self) -> bool:
        return not self.etas.any()


@lru_cache(maxsize=64)
def dix_moveouts(
    times: tuple[float, float], velocities: tuple[float, float], etas: tuple[float, float]
) -> tuple[Moveout, Moveout]:
    """Two reflectors from their times and stacking velocities, and η above and between them."""
    (t1, t2), (v1, v2) = times, velocities
    squared = (v2**2 * t2 - v1**2 * t1) / (t2 - t1)
    if squared <= 0:
        raise InputError(
            f"v1={v1:g} at {t1:g} s and v2={v2:g} at {t2:g} s give no real interval velocity; "
            f"v2 must be above {v1 * np.sqrt(t1 / t2):.6g}"
        )
    bottom = Moveout(np.array([t1, t2 - t1]), np.array([v1, np.sqrt(squared)]), np.array(etas))
    return Moveout(bottom.times[:1], bottom.velocities[:1], bottom.etas[:1]), bottom
