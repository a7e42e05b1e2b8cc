"""Complex stiffness of orthorhombic layers, and the plane waves that it carries.

The velocity parameters are Tsvankin's (1997) and the attenuation parameters Zhu and Tsvankin's
(2007). VTI, isotropic and fluid layers are special cases.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.physics.layers import ANISOTROPY, LayeredModel

C11, C22, C33, C44, C55, C66, C23, C13, C12 = range(9)
FLUID, ISOTROPIC, VTI, ORTHORHOMBIC = range(4)
_OCTANT = np.linspace(0, 90, 13)


@dataclass(frozen=True)
class Stiffness:
    """Nine moduli a layer, in the layer's own axes, each with its 1/Q; shape (layer, 9).

    The last three are c23 + 2·c44, c13 + 2·c55 and c12 + 2·c66. In an isotropic layer these equal
    c33, so that it stays isotropic at every frequency when each modulus follows a Q law.
    """

    moduli: Array
    invq: Array
    rho: Array
    azimuth: Array

    @classmethod
    def of(cls, model: LayeredModel) -> Self:
        """Refuses a layer that is unstable, or in which a wave would grow."""
        _check_fluids(model)
        with np.errstate(invalid="ignore", divide="ignore"):
            stiffness = cls(*_moduli(model), model.rho, model.azimuth)
        stiffness._check()
        return stiffness

    @cached_property
    def symmetry(self) -> Array:
        """FLUID, ISOTROPIC, VTI or ORTHORHOMBIC for each layer."""
        c = self.moduli * (1 + 1j * self.invq)

        def agree(first: list[int], second: list[int]) -> Array:
            return np.abs(c[:, first] - c[:, second]).max(axis=1) < 1e-9 * self.moduli[:, C33]

        is_vti = agree([C11, C11, C44, C23], [C22, C12, C55, C13])
        is_isotropic = is_vti & agree([C11, C13, C66], [C33, C33, C55])
        return np.select(
            [c[:, C55] == 0, is_isotropic, is_vti], [FLUID, ISOTROPIC, VTI], ORTHORHOMBIC
        )

    @cached_property
    def losses(self) -> tuple[Array, Array]:
        """The distinct values of 1/Q, and which of them each modulus has."""
        values, index = np.unique(self.invq, return_inverse=True)
        return values, index.reshape(self.invq.shape)

    def complex_moduli(self, factor: Array | None = None) -> Array:
        """c11, c22, c33, c44, c55, c66, c23, c13 and c12 along the last axis.

        `factor` is the complex velocity factor for each of the `losses`, after any leading axes
        such as frequency. Without it each modulus is c·(1 + i/Q).
        """
        values, index = self.losses
        c = self.moduli * np.take(1 + 1j * values if factor is None else factor**2, index, axis=-1)
        c[..., C23:] -= 2 * c[..., C44:C23]
        return c

    def plane_waves(self, polar: ArrayLike, azimuth: ArrayLike) -> tuple[Array, Array]:
        """Phase velocity and attenuation coefficient A ≈ 1/(2Q), by the Christoffel equation.

        The direction is in degrees from the vertical and clockwise from north. The results have the
        shape (*direction, layer, wave), with the waves in the order P, fast S, slow S.
        """
        dip = np.radians(polar)[..., None]
        turn = np.radians(np.asarray(azimuth)[..., None] - self.azimuth)
        normal = np.sin(dip) * np.cos(turn), np.sin(dip) * np.sin(turn), np.cos(dip)
        squared = np.linalg.eigvals(_christoffel(self.complex_moduli(), *normal))
        velocity = np.sqrt(np.sort(squared)[..., ::-1] / self.rho[:, None])
        attenuation = velocity.imag / np.maximum(velocity.real, 1e-300)
        return velocity.real * (1 + attenuation**2), attenuation

    @cached_property
    def speeds(self) -> tuple[Array, Array]:
        """The lowest and highest phase velocity of each layer, in any direction."""
        lowest = np.where(self.symmetry == FLUID, self.moduli[:, C33], self.moduli[:, C55])
        slowest, fastest = np.sqrt(lowest / self.rho), np.sqrt(self.moduli[:, C33] / self.rho)
        for layers, velocity, _ in self._anisotropic_waves:
            slowest[layers], fastest[layers] = velocity.min((0, 1, 3)), velocity.max((0, 1, 3))
        return slowest, fastest

    @cached_property
    def _anisotropic_waves(self) -> list[tuple[Array, Array, Array]]:
        waves = []
        for symmetry, azimuths in ((VTI, _OCTANT[:1]), (ORTHORHOMBIC, _OCTANT[::2])):
            if len(layers := np.flatnonzero(self.symmetry == symmetry)):
                part = Stiffness(
                    self.moduli[layers], self.invq[layers], self.rho[layers], 0 * layers
                )
                waves.append((layers, *part.plane_waves(_OCTANT[:, None], azimuths)))
        return waves

    def _check(self) -> None:
        for layer in np.flatnonzero(~np.isfinite(self.moduli + self.invq).all(axis=1))[:1]:
            raise InputError(f"layer {layer + 1}: no real stiffness has so low a delta for its vs")
        c = self.complex_moduli().real
        normal = c[:, [[C11, C12, C13], [C12, C22, C23], [C13, C23, C33]]]
        is_unstable = (np.linalg.eigvalsh(normal)[:, 0] <= 0) & (self.symmetry >= VTI)
        for layer in np.flatnonzero(is_unstable)[:1]:
            raise InputError(
                f"layer {layer + 1}: epsilon, delta and gamma give a stiffness that is not "
                "positive definite, which no stable solid has"
            )
        for layers, _, attenuation in self._anisotropic_waves:
            for layer in layers[attenuation.min((0, 1, 3)) < -1e-9][:1]:
                raise InputError(
                    f"layer {layer + 1}: qp, qs, epsilonq and deltaq give a negative Q in some "
                    "direction, so a wave would grow"
                )


def _christoffel(c: Array, n1: Array, n2: Array, n3: Array) -> Array:
    c11, c22, c33, c44, c55, c66, c23, c13, c12 = c.T
    g12, g13, g23 = (c12 + c66) * n1 * n2, (c13 + c55) * n1 * n3, (c23 + c44) * n2 * n3
    rows = (
        (c11 * n1**2 + c66 * n2**2 + c55 * n3**2, g12, g13),
        (g12, c66 * n1**2 + c22 * n2**2 + c44 * n3**2, g23),
        (g13, g23, c55 * n1**2 + c44 * n2**2 + c33 * n3**2),
    )
    return np.stack([np.stack(row, axis=-1) for row in rows], axis=-2)


def _check_fluids(model: LayeredModel) -> None:
    for name in ANISOTROPY[:-1]:
        values = getattr(model, name)
        for layer in np.flatnonzero((model.vs == 0) & (np.abs(values) > 0))[:1]:
            raise InputError(
                f"layer {layer + 1}: {name}={values[layer]:g}, but a fluid is isotropic"
            )


def _moduli(model: LayeredModel) -> tuple[Array, Array]:
    of = model.in_plane
    c33, c55 = model.rho * model.vp**2, model.rho * model.vs**2
    c11, c22 = c33 * (1 + 2 * of("epsilon", 2)), c33 * (1 + 2 * of("epsilon", 1))
    c66 = c55 * (1 + 2 * of("gamma", 1))
    c44 = c66 / (1 + 2 * of("gamma", 2))
    i33, i55 = 1 / model.qp, np.where(model.vs > 0, 1 / model.qs, 0)
    i11, i22 = i33 * (1 + of("epsilonq", 2)), i33 * (1 + of("epsilonq", 1))
    i66 = i55 * (1 + of("gammaq", 1))
    i44 = i66 / (1 + of("gammaq", 2))
    m23, i23 = _coupling(c33, i33, c44, i44, of("delta", 1), of("deltaq", 1))
    m13, i13 = _coupling(c33, i33, c55, i55, of("delta", 2), of("deltaq", 2))
    m12, i12 = _coupling(c11, i11, c66, i66, *np.nan_to_num([model.delta3, model.deltaq3]))
    # A layer with an isotropic vertical plane is HTI, and its horizontal plane is like the other.
    for plane, m_other, i_other in ((1, m13, i13), (2, m23, i23)):
        names = [name + q for name in ("epsilon", "delta", "gamma") for q in ("", "q")]
        is_hti = ~np.any([of(name, plane) for name in names], axis=0)
        is_hti &= np.isnan(model.delta3) & np.isnan(model.deltaq3)
        m12, i12 = np.where(is_hti, m_other, m12), np.where(is_hti, i_other, i12)
    return (
        np.column_stack([c11, c22, c33, c44, c55, c66, m23, m13, m12]),
        np.column_stack([i11, i22, i33, i44, i55, i66, i23, i13, i12]),
    )


def _coupling(
    p: Array, invq_p: Array, s: Array, invq_s: Array, delta: Array, deltaq: Array
) -> tuple[Array, Array]:
    """c13 + 2·c55 and its 1/Q from p = c33 and s = c55, or their like in another plane."""
    total = np.sqrt((p - s) * (p - s + 2 * delta * p))
    c13 = total - s
    excess = deltaq * invq_p * p * (p - s) - (invq_s - invq_p) * s * (c13 + p) ** 2 / (p - s)
    loss = invq_p * c13 + excess / (2 * total) + 2 * s * invq_s
    is_plain = (delta == 0) & (deltaq == 0)
    return np.where(is_plain, p, total + s), np.where(is_plain, invq_p, loss / (total + s))
