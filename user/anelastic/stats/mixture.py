"""A posterior that is a mixture of Gaussians, and the error that it gives an estimate."""

from dataclasses import dataclass

import numpy as np

from anelastic.compiled import kernel, summing_kernel
from anelastic.gather import Array

# The least chance that the truth lies within one error, and within three.
_COVERAGES = ((1.0, 0.6827), (3.0, 0.99))
# Abramowitz and Stegun's 7.1.28: erfc(x) is this polynomial to the power −16, to within 3e-7.
_ERFC = (0.0000430638, 0.0002765672, 0.0001520143, 0.0092705272, 0.0422820123, 0.0705230784, 1.0)
_HALVINGS = 16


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
        return _covering(self.chances, self.apart[:, 0].copy(), self.covariances[:, 0, 0].copy())


@kernel
def _covering(chances: Array, apart: Array, variances: Array) -> tuple[float, float]:
    """By bisection, within the bounds that Chebyshev's inequality gives."""
    deviation, sharpness = 0.0, np.empty(len(chances))
    for k in range(len(chances)):
        deviation += chances[k] * (apart[k] ** 2 + variances[k])
        sharpness[k] = 1 / np.sqrt(2 * variances[k])
    deviation, median, error = np.sqrt(deviation), 0.0, 0.0
    for step in range(1, _HALVINGS):
        median += deviation / 2**step * np.sign(_above(median, chances, apart, sharpness) - 0.5)
    for reach, coverage in _COVERAGES:
        found = 4 * deviation
        for step in range(_HALVINGS):
            inside = _above(median - reach * found, chances, apart, sharpness)
            inside -= _above(median + reach * found, chances, apart, sharpness)
            found += 2 * deviation / 2**step * np.sign(coverage - inside)
        error = max(error, found)
    return median, error


@summing_kernel
def _above(value: float, chances: Array, apart: Array, sharpness: Array) -> float:
    """The chance that the truth lies above `value`. The library's erfc would not run as SIMD code."""
    chance = 0.0
    for k in range(len(chances)):
        distance, root = min(abs(value - apart[k]) * sharpness[k], 10.0), 0.0
        for coefficient in _ERFC:
            root = root * distance + coefficient
        root *= root
        root *= root
        root *= root
        tail = 0.5 / (root * root)
        chance += chances[k] * (tail if value > apart[k] else 1 - tail)
    return chance
