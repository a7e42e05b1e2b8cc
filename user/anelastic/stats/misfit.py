"""Tests of whether data fit their model."""

import math
from dataclasses import dataclass

# A test that raises a flag does so on this share of data that do fit.
SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Misfit:
    """A sum of squared, standardised residuals. Those of independent fits add up."""

    squares: float = 0.0
    freedom: float = 0.0

    def __add__(self, other: "Misfit") -> "Misfit":
        return Misfit(self.squares + other.squares, self.freedom + other.freedom)

    def __mul__(self, share: float) -> "Misfit":
        return Misfit(share * self.squares, share * self.freedom)

    @property
    def pvalue(self) -> float:
        """The chance of so large a χ² where the model holds; 1 if nothing is left to test."""
        freedom, squares = float(self.freedom), float(self.squares)
        return _upper_gamma(freedom / 2, squares / 2) if freedom >= 0.5 else 1.0

    @property
    def is_significant(self) -> bool:
        return self.pvalue < SIGNIFICANCE


def _upper_gamma(a: float, x: float) -> float:
    """Γ(a, x)/Γ(a), by DLMF 8.7.1 and 8.9.2. SciPy's would cost every run 0.2 s to import."""
    if not 0 < x < math.inf:
        return 1.0 if x <= 0 else 0.0 if x > 0 else math.nan
    front = math.exp(a * math.log(x) - x - math.lgamma(a))
    terms = int(40 + 9 * math.sqrt(a))
    tail = 0.0
    if x < a + 4:
        for n in range(terms, -1, -1):
            tail = (1 + x * tail) / (a + n)
        return max(1 - front * tail, 0.0)
    for n in range(terms, 0, -1):
        tail = n * (a - n) / (x + 2 * n + 1 - a + tail)
    return front / (x + 1 - a + tail)
