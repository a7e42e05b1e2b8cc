"""The NMO ellipse (Grechka and Tsvankin, 1998), and its fit to picked times."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from anelastic.gather import Array
from anelastic.physics.arrays import heading
from anelastic.physics.directions import harmonics, strongest_azimuth
from anelastic.stats.robust import robust_weights

# How far a fit may be expected to move t0², the three terms, the quartic one and a bare cos 2φ,
# each as a share of t0² at an offset of twice the depth.
_LEEWAY = np.array([1, 0.15, 0.15, 0.15, 0.1, 0.005, 0.005])


@dataclass(frozen=True)
class Ellipse:
    """t² = t0² + x²·(terms[0] + terms[1]·cos 2φ + terms[2]·sin 2φ) + quartic·x⁴."""

    t0: float
    terms: Array
    quartic: float = 0.0

    @classmethod
    def from_axes(cls, t0: float, fast: float, slow: float, azimuth: float) -> Self:
        """`azimuth` is that of the fast velocity."""
        mean, swing = (slow**-2 + fast**-2) / 2, (slow**-2 - fast**-2) / 2
        return cls(t0, np.r_[mean, -swing * harmonics(np.array(azimuth))])

    @property
    def axes(self) -> dict[str, float]:
        """t0, vnmo, vslow and vazimuth, as users give them."""
        mean, swing = self.terms[0], np.hypot(*self.terms[1:])
        return {
            "t0": self.t0,
            "vnmo": float(max(mean - swing, 1e-6 * abs(mean)) ** -0.5),
            "vslow": float(abs(mean + swing) ** -0.5),
            "vazimuth": strongest_azimuth(*-self.terms[1:]),
        }

    @property
    def velocity(self) -> float:
        """Of the mean over azimuth."""
        return float(self.terms[0] ** -0.5)

    @property
    def depth(self) -> float:
        return self.velocity * self.t0 / 2

    def squared_slowness(self, azimuths: Array) -> Array:
        return self.terms[0] + harmonics(azimuths) @ self.terms[1:]

    def times(self, offsets: Array, azimuths: Array) -> Array:
        moveout = offsets**2 * (self.squared_slowness(azimuths) + self.quartic * offsets**2)
        return np.sqrt(np.maximum(self.t0**2 + moveout, 0.25 * self.t0**2))

    def slownesses(self, offsets: Array, azimuths: Array) -> Array:
        """The gradient of time, (east, north): the horizontal slowness at both ends of the ray."""
        mean, cosine, sine = self.terms
        vectors = offsets[..., None] * heading(azimuths)
        gradient = vectors @ np.array([[mean - cosine, sine], [sine, mean + cosine]])
        gradient += 2 * self.quartic * offsets[..., None] ** 2 * vectors
        return gradient / self.times(offsets, azimuths)[..., None]

    def fitted(self, offsets: Array, azimuths: Array, picks: Array, precision: float) -> Self:
        """The ellipse through picks good to `precision` s; what they leave open stays as it is."""
        unit = self.terms[0] / self.t0**2
        reach, turn = unit * offsets**2, harmonics(azimuths)
        # A delay that varies with azimuth alone is no moveout, and is fitted only to be left out.
        design = np.c_[np.ones_like(reach), reach, reach[:, None] * turn, reach**2, turn]
        misses = (picks**2 - self.times(offsets, azimuths) ** 2) / self.t0**2

        def solve(weights: Array) -> Array:
            weighted = design.T * weights
            return np.linalg.solve(weighted @ design + np.diag(_LEEWAY**-2), weighted @ misses)

        even = np.full(len(picks), (self.t0 / (2 * precision)) ** 2)
        change = solve(robust_weights(lambda each: misses - design @ solve(each), even))
        return replace(
            self,
            t0=self.t0 * float(np.sqrt(max(1 + change[0], 0.25))),
            terms=self.terms + self.terms[0] * change[1:4],
            quartic=self.quartic + float(change[4] * (unit * self.t0) ** 2),
        )
