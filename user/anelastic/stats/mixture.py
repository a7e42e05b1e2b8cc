"""A posterior that is a mixture of Gaussians, and the error that it gives an estimate."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from anelastic.compiled import kernel
from anelastic.gather import Array

# The least chance that the truth lies within one error, and within three.
_COVERAGES = {1: 0.6827, 3: 0.99}
# The errors that are tried, in deviations of the mixture. Chebyshev's bound gives the last.
_TRIED = np.geomspace(0.25, 3.4, 14)


@dataclass(frozen=True)
class Mixture:
    """Gaussians over several values: their chances, their distances from the estimate, of shape
    (Gaussian, value), and their covariances."""

    chances: Array
    apart: Array
    covariances: Array

    @property
    def covariance(self) -> Array:
        return self.apart.T * self.chances @ self.apart + self.covariances.T @ self.chances

    @property
    def core(self) -> Array:
        """The covariance of the likeliest Gaussian."""
        return self.covariances[self.chances.argmax()]

    def of(self, rows: Array) -> "Mixture":
        """Of rows·values."""
        return Mixture(self.chances, self.apart @ rows.T, rows @ self.covariances @ rows.T)

    def widened(self, covariance: Array) -> "Mixture":
        return Mixture(self.chances, self.apart, self.covariances + covariance)

    def median(self, along: Array) -> float:
        """Of along·values, from the estimate. Unlike the mean, it stays put when a tail grows."""
        widths = np.sqrt(np.maximum(self.covariances @ along @ along, 1e-300))
        return _median(self.chances, self.apart @ along, widths)

    def error(self, along: Array, more: float = 0.0) -> float:
        """Of along·values, with `more` variance: the least error that holds the truth 68% of the
        time, and at three times 99%.

        A rare large nuisance gives a narrow core and long tails. The standard deviation is then too
        wide for the one and too narrow for the other.
        """
        apart = self.apart @ along
        variances = np.maximum(self.covariances @ along @ along + more, 1e-300)
        tried = _TRIED * np.sqrt(self.chances @ (apart**2 + variances))
        widths, quantile, errors = np.sqrt(variances), NormalDist().inv_cdf, []
        for reach, coverage in _COVERAGES.items():
            outside = _outside(reach * tried, self.chances, apart, widths)
            # In these units a Gaussian is a straight line.
            sigmas = [-quantile(max(1e-12, each) / 2) for each in outside.tolist()]
            errors.append(np.interp(quantile((1 + coverage) / 2), sigmas, tried))
        return float(max(errors))


@kernel
def _median(chances: Array, apart: Array, widths: Array) -> float:
    """By bisection, since it lies within a standard deviation of the mean."""
    middle, step = 0.0, 0.0
    for k in range(len(chances)):
        step += chances[k] * (apart[k] ** 2 + widths[k] ** 2)
    step = np.sqrt(step)
    for _ in range(12):
        step, excess = step / 2, 0.0
        for k in range(len(chances)):
            if chances[k] > 1e-4:
                excess += chances[k] * math.erf((apart[k] - middle) / (2**0.5 * widths[k]))
        middle += step * np.sign(excess)
    return middle


@kernel
def _outside(reaches: Array, chances: Array, apart: Array, widths: Array) -> Array:
    """The chance that the truth lies further from the estimate than each of `reaches`."""
    outside = np.zeros(len(reaches))
    for k in range(len(chances)):
        if chances[k] > 1e-6:
            for i in range(len(reaches)):
                for side in (-apart[k], apart[k]):
                    tail = math.erfc((reaches[i] + side) / (2**0.5 * widths[k]))
                    outside[i] += chances[k] * tail / 2
    return outside
