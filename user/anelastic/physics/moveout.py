"""P-wave moveout in flat VTI layers: equations 8–12 of Reine, Clark and van der Baan (2012)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from anelastic.errors import InputError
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
        stretch = 1 + 2 * model.delta[:interface]
        return cls(
            2 * model.thick[:interface] / model.vp[:interface],
            model.vp[:interface] * np.sqrt(stretch),
            (model.epsilon - model.delta)[:interface] / stretch,
        )

    @property
    def zero_offset_time(self) -> float:
        return float(self.times.sum())

    @property
    def stacking_velocity(self) -> float:
        return float(np.sqrt(self.times @ self.velocities**2 / self.times.sum()))

    @property
    def critical_slowness(self) -> float:
        """Where the ray turns horizontal in the fastest interval."""
        return float(1 / (self.velocities * np.sqrt(1 + 2 * self.etas)).max())

    def intercept_time(self, slowness: Array) -> Array:
        """τ, equations 8 and 9."""
        return self._terms(slowness)[0].sum(axis=-1)

    def offset(self, slowness: Array) -> Array:
        """The equivalent offset, equation 11."""
        return self._terms(slowness)[1].sum(axis=-1)

    def widening(self, slowness: Array) -> Array:
        """dx/dp, the rate at which neighbouring rays part."""
        step = 1e-6 * self.critical_slowness
        return (self.offset(slowness) - self.offset(slowness - step)) / step

    def interval_times(self, slowness: Array) -> Array:
        """The time spent in each interval, shape (slowness, interval)."""
        tau, offset = self._terms(slowness)
        return tau + slowness[..., None] * offset

    def traveltime(self, slowness: Array) -> Array:
        """The full two-way time, equation 12."""
        return self.interval_times(slowness).sum(axis=-1)

    def slowness_at(self, offsets: Array) -> Array:
        """The slowness of the ray that emerges at each offset."""
        rays = self.critical_slowness * _RAY_ANGLES
        # Offset grows without limit, but x/√(x² + depth²) is nearly linear in slowness.
        depth = self.stacking_velocity * self.zero_offset_time
        reach = self.offset(rays)
        return np.interp(
            np.abs(offsets) / np.hypot(offsets, depth), reach / np.hypot(reach, depth), rays
        )

    def time_at(self, offsets: Array) -> Array:
        """Traveltime at each offset. It is stationary in slowness, so a rough ray is enough."""
        slowness = self.slowness_at(offsets)
        return self.intercept_time(slowness) + slowness * np.abs(offsets)

    def _terms(self, slowness: Array) -> tuple[Array, Array]:
        p = slowness[..., None]
        sine_squared = (p * self.velocities) ** 2
        anellipticity = 1 - 2 * self.etas * sine_squared
        cosine = np.sqrt(1 - sine_squared / anellipticity)
        return self.times * cosine, self.times * p * self.velocities**2 / (
            anellipticity**2 * cosine
        )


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
