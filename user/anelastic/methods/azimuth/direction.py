"""The curve 1/Q = mean + swing·cos 2(φ − φ₀), and whether to believe it."""

from dataclasses import dataclass

import numpy as np

from anelastic.flags import Flag, judge
from anelastic.gather import Array
from anelastic.physics.directions import folded, harmonics, strongest_azimuth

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

    tested: the covariance of those two parts for the p-value, without what vanishes with them.
    level: those two parts, then the same two of t* at the mean traveltime, with their covariance.
    """

    terms: Array
    covariance: Array
    freedom: float
    flag: Flag
    tested: Array
    level: tuple[Array, Array] | None = None

    def at(self, azimuths: Array) -> Array:
        return self.terms[0] + harmonics(azimuths) @ self.terms[1:]

    @property
    def pvalue(self) -> float:
        return self._chance(self.terms[1:], self.tested)

    @property
    def row(self) -> dict[str, float]:
        azimuth, error, flag = self._direction()
        along = harmonics(np.array(azimuth))
        if along @ self.terms[1:] < 0:
            along = 0 * along
        row = {"azimuth_max": azimuth, "azimuth_err": error, "pvalue": self.pvalue}
        if self.level:
            row["pvalue_level"] = self._chance(self.level[0][2:], self.level[1][2:, 2:])
        mixtures = {
            "invq": np.r_[1, 0, 0],
            "invq_min": np.r_[1, -along],
            "invq_max": np.r_[1, along],
            "swing": np.r_[0, 2 * harmonics(np.array(azimuth))],
        }
        for name, mixture in mixtures.items():
            row[name] = float(mixture @ self.terms)
            row[f"{name}_err"] = float(np.sqrt(mixture @ self.covariance @ mixture))
        flag |= self.flag | judge(row["invq"], row["invq_err"])
        return row | {"flag": flag | (Flag.GOOD if self.pvalue < SIGNIFICANT else Flag.UNRESOLVED)}

    def _chance(self, turn: Array, covariance: Array) -> float:
        """Of so large a swing where there is none: an F test with 2 degrees of freedom."""
        score = turn @ np.linalg.solve(covariance, turn)
        return float((1 + score / self.freedom) ** (-self.freedom / 2))

    def _direction(self) -> tuple[float, float, Flag]:
        """Where loss grows fastest, it is also largest: the level is a second, independent witness."""
        turns, covariance = self.level or (self.terms[1:], self.covariance[1:, 1:])
        azimuths, spread = _peaks(turns.reshape(-1, 2), covariance)
        errors = np.sqrt(spread.diagonal())
        if self.level is None:
            return azimuths[0], errors[0], Flag.GOOD
        # Weathering turns both alike, so their errors are not independent.
        apart, ties = float(folded(azimuths[1] - azimuths[0])), spread @ [1, -1]
        together = max(ties[0] - ties[1], 1e-12)
        if apart**2 > _CONFLICT**2 * together:
            is_serious = abs(apart) > _CONFLICT_ANGLE and errors.max() < _SURE
            return azimuths[0], errors[0], Flag.MISFIT if is_serious else Flag.GOOD
        share = float(np.clip(ties[0] / together, 0, 1))
        mix = np.array([1 - share, share])
        return (azimuths[0] + share * apart) % 180, float(np.sqrt(mix @ spread @ mix)), Flag.GOOD


def curve_through(
    azimuths: Array, values: Array, errors: Array, shared: Array, flag: Flag
) -> Curve:
    """From at least three sectors, with their independent errors and the error that they share."""
    design = np.c_[np.ones(len(values)), harmonics(azimuths)] / errors[:, None]
    covariance = np.linalg.inv(design.T @ design)
    terms, covariance = covariance @ design.T @ (values / errors), covariance + shared
    return Curve(terms, covariance, 1e6, flag, covariance[1:, 1:])


def azimuth_spread(azimuths: Array, weights: Array) -> float:
    """How well these azimuths fix a cos 2φ curve; zero where they cannot."""
    covariance = np.cov(harmonics(azimuths).T, aweights=weights, bias=True)
    spread = float(np.sqrt(max(np.linalg.eigvalsh(covariance)[0], 0)))
    return spread if spread > _LEAST_SPREAD else 0.0


def _peaks(turns: Array, covariance: Array) -> tuple[list[float], Array]:
    """The direction of each row of cos 2φ and sin 2φ parts, and the covariance of those, in degrees."""
    slopes = np.zeros((len(turns), turns.size))
    for row, turn in enumerate(turns):
        own = slice(2 * row, 2 * row + 2)
        across = np.array([-turn[1], turn[0]]) if turn.any() else np.ones(2)
        # Noise alone gives a swing too, which must not count toward fixing the direction.
        size = np.sqrt(turn @ turn * max(turn @ turn - np.trace(covariance[own, own]), 0))
        least = np.sqrt(across @ covariance[own, own] @ across) / np.radians(_NO_DIRECTION)
        slopes[row, own] = np.degrees(across / max(2 * size, least))
    return [strongest_azimuth(*turn) for turn in turns], slopes @ covariance @ slopes.T
