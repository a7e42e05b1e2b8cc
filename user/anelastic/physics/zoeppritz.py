"""Plane P waves at a welded interface between elastic layers (Aki and Richards, 2002, 5.40)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from anelastic.gather import Array

Medium = Sequence[Any]
# The formulas divide by vs; a shear velocity this small a share of vp behaves as a fluid.
_FLUID_SHEAR = 1e-6


def vertical_slowness(slowness: Array, velocity: Array | float) -> Array:
    """Past the critical slowness it decays with distance, for time going as exp(+iωt)."""
    return np.conj(np.sqrt(velocity**-2.0 - slowness.astype(complex) ** 2 + 0j))


def pp_coefficients(slowness: Array, incident: Medium, other: Medium) -> tuple[Array, Array]:
    """Reflected and transmitted P displacement. A medium is (vp, vs, rho); all broadcast."""
    (vp1, vs1, rho1), (vp2, vs2, rho2) = incident, other
    vs1, vs2 = np.maximum(vs1, _FLUID_SHEAR * vp1), np.maximum(vs2, _FLUID_SHEAR * vp2)
    p1, p2, s1, s2 = (vertical_slowness(slowness, v) for v in (vp1, vp2, vs1, vs2))
    squared = slowness**2
    d = 2 * (rho2 * vs2**2 - rho1 * vs1**2)
    a, b, c = rho2 - rho1 - d * squared, rho2 - d * squared, rho1 + d * squared
    e, f = b * p1 + c * p2, b * s1 + c * s2
    g, h = a - d * p1 * s2, a - d * p2 * s1
    determinant = e * f + g * h * squared
    reflected = ((b * p1 - c * p2) * f - (a + d * p1 * s2) * h * squared) / determinant
    return reflected, 2 * rho1 * p1 * f * vp1 / (vp2 * determinant)
