"""A dispersion law given as a table, where those of `qlaw` do not serve."""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array


@dataclass(frozen=True)
class TabulatedLaw:
    """Phase velocity at rising frequencies, and Q if the table sets the loss too."""

    freq: Array
    vphase: Array
    q: Array | None = None

    def __post_init__(self) -> None:
        if len(self.freq) < 2 or not (np.diff(self.freq, prepend=0) > 0).all():
            raise InputError("the curve needs two or more frequencies, above 0 and rising")
        if not (np.isfinite(self.vphase) & (self.vphase > 0)).all():
            raise InputError("the curve's vphase must be finite and above 0")
        if self.q is not None and not (self.q > 0).all():
            raise InputError("the curve's q must be above 0; write inf for no loss")

    def check_covers(self, low: float, high: float) -> None:
        """With room for the skirts that tapers add to a sweep's band."""
        if self.freq[0] > 2.5 * low or self.freq[-1] < high / 1.2:
            raise InputError(
                f"the curve runs from {self.freq[0]:g} to {self.freq[-1]:g} Hz, but the sweep "
                f"from {low:.4g} to {high:.4g} Hz"
            )

    def velocity(self, frequency: Array) -> Array:
        """A spline in the logarithms, which goes on straight beyond the table."""
        from scipy.interpolate import CubicSpline

        spline = CubicSpline(np.log(self.freq), np.log(self.vphase), bc_type="natural")
        inside = np.log(np.clip(frequency, self.freq[0], self.freq[-1]))
        return np.exp(spline(inside) + spline(inside, 1) * (np.log(frequency) - inside))

    def slowness_factor(self, frequency: Array, invq: float | Array, fref: float) -> Array:
        """Complex slowness over that at `fref`; `invq` counts only where the table has no Q."""
        if self.q is not None:
            invq = np.interp(np.log(frequency), np.log(self.freq), 1 / self.q) + 0 * invq
        loss = np.tan(np.arctan(invq) / 2)
        return self.velocity(np.array(fref)) / self.velocity(frequency) * (1 - 1j * loss)
