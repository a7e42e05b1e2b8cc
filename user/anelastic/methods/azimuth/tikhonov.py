"""Equation 6 with its intercepts eliminated: Σ h·(s − s₀)² + λ²·‖R s‖², for the pairs' slopes s.

s₀ are the plain least-squares slopes and h their curvatures of misfit. The matrix is banded, or
diagonal plus rank one, so time and memory are linear in the number of pairs.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array


@dataclass(frozen=True)
class Differences:
    """R is the first and the second differences of neighbouring pairs, equally weighted."""

    curvatures: Array

    def roughness(self, slopes: Array) -> float:
        return float((np.diff(slopes) ** 2).sum() + (np.diff(slopes, 2) ** 2).sum())

    def solve(self, slopes: Array, weight: float) -> Array:
        """`weight` is λ². `slopes` may have a column for each of several data sets."""
        from scipy.linalg import solveh_banded

        # Constants pass unchanged, and would only cost precision.
        mean = np.average(slopes, 0, self.curvatures)
        right = ((slopes - mean).T * self.curvatures).T
        return mean + solveh_banded(self._bands(weight), right, lower=True, check_finite=False)

    def variances(self, data_variances: Array, weight: float) -> Array:
        """The diagonal of M⁻¹·B·M⁻¹, with B = h·σ², which is −∂(M + εB)⁻¹/∂ε: a complex step."""
        step = 1e-30 / data_variances.max()
        bands = self._bands(weight).astype(complex)
        bands[0] += 1j * step * self.curvatures * data_variances
        return -_inverse_diagonal(bands).imag / step

    def _bands(self, weight: float) -> Array:
        count = len(self.curvatures)
        bands = np.zeros((3, count))
        for stencil in ((-1, 1), (1, -2, 1)):
            rows = count - len(stencil) + 1
            for first, left in enumerate(stencil):
                for apart, right in enumerate(stencil[first:]):
                    bands[apart, first : first + rows] += weight * left * right
        bands[0] += self.curvatures
        return bands


@dataclass(frozen=True)
class DistanceFromMean:
    """R is that of equation A21."""

    curvatures: Array

    def roughness(self, slopes: Array) -> float:
        return float(((slopes - slopes.mean()) ** 2).sum())

    def solve(self, slopes: Array, weight: float) -> Array:
        own = self.curvatures / (self.curvatures + weight)
        mean = np.average(slopes, 0, own)
        return mean + ((slopes - mean).T * own).T

    def variances(self, data_variances: Array, weight: float) -> Array:
        own = self.curvatures / (self.curvatures + weight)
        plain, share = data_variances / self.curvatures, own / own.sum()
        return own * (own + 2 * (1 - own) * share) * plain + (1 - own) ** 2 * (share**2 @ plain)


def _inverse_diagonal(bands: Array) -> Array:
    """Of a symmetric matrix with two subdiagonals, by LDLᵀ and Takahashi's recursion."""
    factors = []
    pivot, older, near, far, older_far = 0j, 0j, 0j, 0j, 0j
    for diagonal, first, second in bands.T.tolist():
        fresh = diagonal - near * near * pivot - older_far * older_far * older
        near, far, older_far = (first - near * far * pivot) / fresh, second / fresh, far
        pivot, older = fresh, pivot
        factors.append((pivot, near, far))
    found = []
    here, beside, beyond = 0j, 0j, 0j
    for pivot, near, far in reversed(factors):
        first, second = -near * here - far * beside, -near * beside - far * beyond
        here, beside, beyond = 1 / pivot - near * first - far * second, first, here
        found.append(here)
    return np.array(found[::-1])
