"""A horizontally layered earth."""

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
    Q is infinite, and Thomsen's epsilon and delta are zero, unless given.
    """

    thick: Array
    vp: Array
    vs: Array
    rho: Array
    qp: Array = _column(np.inf)  # noqa: RUF009
    qs: Array = _column(np.inf)  # noqa: RUF009
    epsilon: Array = _column(0)  # noqa: RUF009
    delta: Array = _column(0)  # noqa: RUF009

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
            ("epsilon", self.epsilon > -0.5, "must be above -0.5"),
            ("delta", self.delta > -0.5, "must be above -0.5"),
        )
        for name, holds, complaint in rules:
            values = getattr(self, name)
            is_number = ~np.isnan(values) if name in ("qp", "qs") else np.isfinite(values)
            for layer in np.flatnonzero(~(holds & is_number))[:1]:
                reason = complaint if is_number[layer] else "is not a finite number"
                raise InputError(f"layer {layer + 1}: {name}={values[layer]:g} {reason}")
        crossing = self.thick / self.vp
        for layer in np.flatnonzero((crossing > 20) & (self.vp < 20))[:1]:
            raise InputError(
                f"layer {layer + 1}: thick={self.thick[layer]:g} at vp={self.vp[layer]:g} takes "
                f"{crossing[layer]:.0f} s to cross; use one length unit, not km/s with metres"
            )
