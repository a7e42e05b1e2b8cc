"""A horizontally layered earth."""

# ruff: noqa: RUF009

from dataclasses import dataclass, field, fields

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array


def _column(default: float) -> Array:
    return field(default_factory=lambda: np.array(default))


@dataclass(frozen=True)
class LayeredModel:
    """A value a layer, from the top; the last layer is the half-space, whatever its thickness.

    Lengths are in any one unit and vertical velocities in that unit a second; vs=0 is a fluid.
    Q is infinite and a layer isotropic unless said otherwise. epsilon, delta and gamma are Thomsen's
    (VTI), and with a q they are Zhu and Tsvankin's for attenuation. Those that end in 1, 2 or 3 are
    Tsvankin's for the symmetry plane normal to that axis (orthorhombic), where x1 points to `azimuth`
    and vs and qs belong to the S-wave polarised along x1; NaN stands for the VTI value.
    """

    thick: Array
    vp: Array
    vs: Array
    rho: Array
    qp: Array = _column(np.inf)
    qs: Array = _column(np.inf)
    epsilon: Array = _column(0)
    delta: Array = _column(0)
    gamma: Array = _column(0)
    epsilonq: Array = _column(0)
    deltaq: Array = _column(0)
    gammaq: Array = _column(0)
    epsilon1: Array = _column(np.nan)
    epsilon2: Array = _column(np.nan)
    delta1: Array = _column(np.nan)
    delta2: Array = _column(np.nan)
    delta3: Array = _column(np.nan)
    gamma1: Array = _column(np.nan)
    gamma2: Array = _column(np.nan)
    epsilonq1: Array = _column(np.nan)
    epsilonq2: Array = _column(np.nan)
    deltaq1: Array = _column(np.nan)
    deltaq2: Array = _column(np.nan)
    deltaq3: Array = _column(np.nan)
    gammaq1: Array = _column(np.nan)
    gammaq2: Array = _column(np.nan)
    azimuth: Array = _column(0)

    def __post_init__(self) -> None:
        count = max(np.size(self.thick), np.size(self.vp))
        for each in fields(self):
            values = np.asarray(getattr(self, each.name), float)
            if values.ndim > 1 or values.size not in (1, count):
                raise InputError(f"{each.name} has {values.size} values for {count} layers")
            object.__setattr__(self, each.name, np.broadcast_to(values, count).copy())
        self.thick[-1] = 0
        self._check()

    def __len__(self) -> int:
        return len(self.vp)

    @property
    def tops(self) -> Array:
        return np.cumsum(self.thick) - self.thick

    def in_plane(self, name: str, plane: int) -> Array:
        """An anisotropy parameter in symmetry plane 1 or 2: its own column, else the VTI one."""
        own = getattr(self, f"{name}{plane}")
        return np.where(np.isnan(own), getattr(self, name), own)

    def layer_at(self, depth: Array | float) -> Array:
        """Counted from 0. A depth on an interface belongs to the layer below."""
        return np.searchsorted(self.tops * (1 - 1e-7), depth, side="right") - 1

    def _check(self) -> None:
        is_last = np.arange(len(self)) == len(self) - 1
        rules = (
            ("thick", (self.thick > 0) | is_last, "must be above 0"),
            ("vp", self.vp > 0, "must be above 0"),
            ("vs", self.vs >= 0, "must not be negative"),
            ("vs", self.vs < self.vp * np.sqrt(0.75), "is above 0.866·vp: a negative bulk modulus"),
            ("rho", self.rho > 0, "must be above 0"),
            ("qp", self.qp > 0, "must be above 0; write inf for no loss"),
            ("qs", (self.qs > 0) | (self.vs == 0), "must be above 0; write inf for no loss"),
            *(self._anisotropy_rule(name) for name in ANISOTROPY),
        )
        for name, holds, complaint in rules:
            values = getattr(self, name)
            is_number = ~np.isnan(values) if name in ("qp", "qs") else np.isfinite(values)
            is_number |= np.isnan(values) & (name in PLANE_COLUMNS)
            for layer in np.flatnonzero(~(holds & is_number))[:1]:
                reason = complaint if is_number[layer] else "is not a finite number"
                raise InputError(f"layer {layer + 1}: {name}={values[layer]:g} {reason}")
        crossing = self.thick / self.vp
        for layer in np.flatnonzero((crossing > 20) & (self.vp < 20))[:1]:
            raise InputError(
                f"layer {layer + 1}: thick={self.thick[layer]:g} at vp={self.vp[layer]:g} takes "
                f"{crossing[layer]:.0f} s to cross; use one length unit, not km/s with metres"
            )

    def _anisotropy_rule(self, name: str) -> tuple[str, Array, str]:
        values = getattr(self, name)
        if name == "azimuth" or name.startswith("deltaq"):
            return name, np.array(True), ""
        if "q" in name:
            return name, ~(values <= -1), "must be above -1"
        return name, ~(values <= -0.5), "must be above -0.5"


ANISOTROPY = tuple(each.name for each in fields(LayeredModel))[6:]
PLANE_COLUMNS = tuple(name for name in ANISOTROPY if name[-1].isdigit())
