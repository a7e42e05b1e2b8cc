"""Tests of whether data fit their model."""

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
        from scipy.special import chdtrc

        return float(chdtrc(self.freedom, max(self.squares, 0))) if self.freedom >= 0.5 else 1.0

    @property
    def is_significant(self) -> bool:
        return self.pvalue < SIGNIFICANCE
