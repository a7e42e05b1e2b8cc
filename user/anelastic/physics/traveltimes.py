"""Exact ray times of PP and PS reflections in a vertical symmetry plane of flat layers."""

import numpy as np

from anelastic.gather import Array
from anelastic.physics.layers import LayeredModel
from anelastic.physics.stiffness import C11, C13, C22, C23, C33, C44, C55, Stiffness

_SINES = np.sin(np.linspace(0, 0.99999, 4000) * np.pi / 2)


def reflection_times(
    model: LayeredModel,
    offsets: Array,
    interface: int,
    converted: bool,
    depths: tuple[float, float] = (0.0, 0.0),
    azimuth: float = 0.0,
) -> Array:
    """Down as P to the base of layer `interface`, counted from 1, and up as P or SV.

    `depths` are the source's and the receivers'. Each orthorhombic layer is taken in the symmetry
    plane nearest to `azimuth`. Velocities are the model's, without dispersion.
    """
    moduli = Stiffness.of(model).complex_moduli().real[:interface] / model.rho[:interface, None]
    is_first = np.abs(np.cos(np.radians(azimuth - model.azimuth[:interface, None]))) > np.sqrt(0.5)
    plane = np.where(is_first, moduli[:, [C11, C33, C55, C13]], moduli[:, [C22, C33, C44, C23]])
    down, up = (
        np.clip(model.tops[1:] - depth, 0, model.thick[:-1])[:interface] for depth in depths
    )
    legs = [(down, False), (up, converted)]
    fastest = max(plane[thick > 0, 2 if is_shear else 0].max() for thick, is_shear in legs)
    slowness = _SINES[:, None] / np.sqrt(fastest)
    tau = sum(
        _vertical_slowness(slowness, plane[thick > 0], is_shear) @ thick[thick > 0]
        for thick, is_shear in legs
    )
    # By Fermat's principle, the time is the largest τ + p·x over the slownesses.
    return np.array([(tau + slowness[:, 0] * abs(offset)).max() for offset in offsets])


def _vertical_slowness(slowness: Array, plane: Array, is_shear: bool) -> Array:
    """A root of the Christoffel equation, which is quadratic in its square."""
    (c11, c33, c55, c13), squared = plane.T, slowness**2
    a = c33 * c55
    b = c33 * (c11 * squared - 1) + c55 * (c55 * squared - 1) - (c13 + c55) ** 2 * squared
    c = (c11 * squared - 1) * (c55 * squared - 1)
    larger = (np.sqrt(np.maximum(b**2 - 4 * a * c, 0)) - b) / 2
    return np.sqrt(np.maximum(larger / a if is_shear else c / larger, 0))
