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

    def covering(self) -> tuple[float, float]:
        """The first value's median, from the estimate, and the least error about it that holds the
        truth 68% of the time, and at three times 99%.

        A rare large nuisance gives a narrow core and long tails. The mean then follows the tails,
        and the standard deviation is too wide for the one and too narrow for the other.
        """
        widths = np.sqrt(self.covariances[:, 0, 0])
        median = _median(self.chances, self.apart[:, 0].copy(), widths)
        apart, quantile, errors = self.apart[:, 0] - median, NormalDist().inv_cdf, []
        tried = _TRIED * np.sqrt(self.chances @ (apart**2 + widths**2))
        for reach, coverage in _COVERAGES.items():
            outside = _outside(reach * tried, self.chances, apart, widths)
            # In these units a Gaussian is a straight line.
            sigmas = [-quantile(max(1e-12, each) / 2) for each in outside.tolist()]
            errors.append(np.interp(quantile((1 + coverage) / 2), sigmas, tried))
        return median, float(max(errors))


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
