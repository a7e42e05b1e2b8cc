"""A log spectrum as a constant plus f times a polynomial in ln f, and least squares for it.

The form holds any smooth velocity and loss, and all of it but the constant vanishes at f = 0.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import legendre

from anelastic.gather import Array

_NODES = np.cos(np.pi * (np.arange(20) + 0.5) / 20)
_FROM_NODES = np.linalg.inv(legendre.legvander(_NODES, len(_NODES) - 1))


@dataclass(frozen=True)
class Series:
    """The terms 1, f·P0(u), f·P1(u), … with Legendre's P, and u = ln f scaled to ±1 over the band."""

    low: float
    high: float
    size: int

    @classmethod
    def over(cls, frequencies: Array, points: int) -> Self:
        """As many terms as the band's width and `points` values can tell apart."""
        low, high = float(frequencies[0]), float(frequencies[-1])
        return cls(low, high, max(5, min(15, points // 5, 5 + int(3 * np.log(high / low)))))

    @property
    def half_width(self) -> float:
        return float(np.log(self.high / self.low) / 2)

    @property
    def nodes(self) -> Array:
        """The frequencies at which `coefficients` wants a function's values."""
        return self.low * np.exp(self.half_width * (_NODES + 1))

    def coefficients(self, values: Array) -> Array:
        """Of f·g(f), for all terms but the constant, from each column of g at the `nodes`."""
        return _FROM_NODES[: self.size - 1] @ values

    def terms(self, frequencies: Array) -> Array:
        """Shape (frequency, term)."""
        polynomials = legendre.legvander(self._scaled(frequencies), self.size - 2)
        return np.column_stack([np.ones(len(frequencies)), frequencies[:, None] * polynomials])

    def slopes(self, frequencies: Array) -> Array:
        """The derivatives of `terms` with respect to frequency."""
        polynomials = legendre.legvander(self._scaled(frequencies), self.size - 2)
        derivatives = polynomials[:, :-1] @ legendre.legder(np.eye(self.size - 1))
        slopes = polynomials + derivatives / self.half_width
        return np.column_stack([np.zeros(len(frequencies)), slopes])

    def _scaled(self, frequencies: Array) -> Array:
        return np.log(frequencies / self.low) / self.half_width - 1


@dataclass(frozen=True)
class Fit:
    values: Array
    covariance: Array

    @classmethod
    def solve(cls, design: Array, data: Array) -> Self:
        """Least squares for data of unit variance."""
        basis, triangle = np.linalg.qr(design)
        inverse = np.linalg.inv(triangle)
        return cls(inverse @ (basis.T @ data), inverse @ inverse.T)

    @property
    def errors(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    @property
    def gain(self) -> Array:
        """How each parameter follows the first."""
        return self.covariance[0] / self.covariance[0, 0]

    def along(self, terms: Array) -> tuple[Array, Array]:
        """The value and the error of each row of `terms` times the parameters."""
        variance = (terms @ self.covariance * terms).sum(axis=1)
        return terms @ self.values, np.sqrt(np.abs(variance))
