"""The error of an estimate whose posterior is a mixture of Gaussians."""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array

# The least chance that the truth lies within one error, and within three.
_REACHES, _COVERAGES = np.array([1, 3]), np.array([0.6827, 0.99])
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
        from scipy.special import ndtr, ndtri

        is_felt = self.chances > 1e-6
        apart, widths = self.apart[is_felt], np.sqrt(self.variances[is_felt])
        tried = _TRIED * np.sqrt(self.chances @ (self.apart**2 + self.variances))
        reach = np.outer(_REACHES, tried)[..., None]
        outside = ndtr((apart - reach) / widths) + ndtr((-apart - reach) / widths)
        # In these units a Gaussian is a straight line.
        sigmas = -ndtri(np.maximum(outside @ self.chances[is_felt], 1e-12) / 2)
        wanted = ndtri((1 + _COVERAGES) / 2)
        return float(max(np.interp(*each, tried) for each in zip(wanted, sigmas, strict=True)))
