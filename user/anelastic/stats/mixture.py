"""The error of an estimate whose posterior is a mixture of Gaussians."""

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
    """A value a Gaussian: its chance, its distance from the estimate, and its variance."""

    chances: Array
    apart: Array
    variances: Array

    @property
    def covering_error(self) -> float:
        """The least error that holds the truth 68% of the time, and at three times 99%.

        A rare large nuisance gives a narrow core and long tails. The standard deviation is then too
        wide for the one and too narrow for the other.
        """
        tried = _TRIED * np.sqrt(self.chances @ (self.apart**2 + self.variances))
        apart, widths, quantile = self.apart.copy(), np.sqrt(self.variances), NormalDist().inv_cdf
        errors = []
        for reach, coverage in _COVERAGES.items():
            outside = _outside(reach * tried, self.chances, apart, widths)
            # In these units a Gaussian is a straight line.
            sigmas = [-quantile(max(1e-12, each) / 2) for each in outside.tolist()]
            errors.append(np.interp(quantile((1 + coverage) / 2), sigmas, tried))
        return float(max(errors))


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
