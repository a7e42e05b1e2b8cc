"""The curve 1/Q = mean + swing·cos 2(φ − φ₀), and whether to believe it."""

from dataclasses import dataclass, field

import numpy as np

from anelastic.flags import Flag, judge
from anelastic.gather import Array
from anelastic.methods.azimuth.ellipse import folded, harmonics, strongest_azimuth

SIGNIFICANT = 0.05
# The standard deviation of a direction that is not known at all.
_NO_DIRECTION = 180 / np.sqrt(12)
# Two directions that differ by this many standard errors, and by this many degrees, conflict.
_CONFLICT, _CONFLICT_ANGLE = 3.0, 20.0
# Noise alone seldom fixes a direction to this many degrees.
_SURE = 9.0
# The least spread of (cos 2φ, sin 2φ), which is 0.7 for all azimuths and 0.02 for a fan of 20°.
_LEAST_SPREAD = 0.02


@dataclass(frozen=True)
class Curve:
    """terms: the mean of 1/Q, and its cos 2φ and sin 2φ parts. freedom: that of their covariance.

    level: the same two parts of t* at the mean traveltime, with their covariance, where known.
    doubt: a further covariance of the terms, which vanishes with them and so leaves the p-value alone.
    tested: the two parts and their covariance for the p-value, if not those of the terms.
    """

    terms: Array
    covariance: Array
    freedom: float
    flag: Flag = Flag.GOOD
    level: tuple[Array, Array] | None = None
    doubt: Array = field(default_factory=lambda: np.zeros((3, 3)))
    tested: tuple[Array, Array] | None = None

    def at(self, azimuths: Array) -> Array:
        return self.terms[0] + harmonics(azimuths) @ self.terms[1:]

    @property
    def pvalue(self) -> float:
        return self._chance(*self.tested or (self.terms[1:], self.covariance[1:, 1:]))

    @property
    def row(self) -> dict[str, float]:
        azimuth, error, flag = self._direction()
        along = harmonics(np.array(azimuth))
        if along @ self.terms[1:] < 0:
            along = 0 * along
        row = {"azimuth_max": azimuth, "azimuth_err": error, "pvalue": self.pvalue}
        if self.level:
            row["pvalue_level"] = self._chance(*self.level)
        mixtures = {
            "invq": np.r_[1, 0, 0],
            "invq_min": np.r_[1, -along],
            "invq_max": np.r_[1, along],
            "swing": np.r_[0, 2 * harmonics(np.array(azimuth))],
        }
        for name, mixture in mixtures.items():
            row[name] = float(mixture @ self.terms)
            row[f"{name}_err"] = float(np.sqrt(mixture @ (self.covariance + self.doubt) @ mixture))
        flag |= self.flag | judge(row["invq"], row["invq_err"])
        return row | {"flag": flag | (Flag.GOOD if self.pvalue < SIGNIFICANT else Flag.UNRESOLVED)}

    def _chance(self, turn: Array, covariance: Array) -> float:
        """Of so large a swing where there is none: an F test with 2 degrees of freedom."""
        score = turn @ np.linalg.solve(covariance, turn)
        return float((1 + score / self.freedom) ** (-self.freedom / 2))

    def _direction(self) -> tuple[float, float, Flag]:
        """Where loss grows fastest, it is also largest: the level is a second, independent witness."""
        azimuth, error = _peak(self.terms[1:], (self.covariance + self.doubt)[1:, 1:])
        if self.level is None:
            return azimuth, error, Flag.GOOD
        other, other_error = _peak(*self.level)
        apart, together = float(folded(other - azimuth)), np.hypot(error, other_error)
        if abs(apart) > _CONFLICT * together:
            is_serious = abs(apart) > _CONFLICT_ANGLE and max(error, other_error) < _SURE
            return azimuth, error, Flag.MISFIT if is_serious else Flag.GOOD
        combined = (azimuth + apart * (error / together) ** 2) % 180
        return float(combined), float(error * other_error / together), Flag.GOOD


def curve_through(azimuths: Array, values: Array, errors: Array) -> Curve:
    """From independent sectors, at least three."""
    design = np.c_[np.ones(len(values)), harmonics(azimuths)] / errors[:, None]
    covariance = np.linalg.inv(design.T @ design)
    return Curve(covariance @ design.T @ (values / errors), covariance, 1e6)


def azimuth_spread(azimuths: Array, weights: Array) -> float:
    """How well these azimuths fix a cos 2φ curve; zero where they cannot."""
    covariance = np.cov(harmonics(azimuths).T, aweights=weights, bias=True)
    spread = float(np.sqrt(max(np.linalg.eigvalsh(covariance)[0], 0)))
    return spread if spread > _LEAST_SPREAD else 0.0


def _peak(turn: Array, covariance: Array) -> tuple[float, float]:
    across = np.array([-turn[1], turn[0]])
    # Noise alone gives a swing too, which must not count toward fixing the direction.
    size = np.sqrt(turn @ turn * max(turn @ turn - np.trace(covariance), 0))
    error = np.degrees(np.sqrt(across @ covariance @ across) / (2 * size)) if size else np.inf
    return strongest_azimuth(*turn), float(np.clip(error, 1e-6, _NO_DIRECTION))
