"""Smooth traveltime curves, whose slopes can be trusted."""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array
from anelastic.stats.robust import robust_fit

_MOST_EVEN, _MOST_ODD = 6, 3


@dataclass(frozen=True)
class Curve:
    """t² = a + x²·A(u) + x·B(u), with polynomials in u = x²/(x² + scale²/2), of `even` and `odd` terms.

    One even term is a hyperbola, and more stay tame at long offsets, as a series in x² does not.
    """

    coefficients: Array
    scale: float
    even: int
    odd: int

    def time(self, offsets: Array) -> Array:
        squared = _basis(offsets / self.scale, self.even, self.odd) @ self.coefficients
        return np.sqrt(np.maximum(squared, 0))

    def slope(self, offsets: Array) -> Array:
        step = 1e-4 * self.scale
        return (self.time(offsets + step) - self.time(offsets - step)) / (2 * step)


def fit_curve(
    offsets: Array,
    times: Array,
    tolerance: float,
    weights: Array | None = None,
    symmetric: bool = False,
) -> Curve:
    """The simplest curve that the times call for, or that meets them within `tolerance` seconds."""
    count = len(np.unique(np.abs(offsets) if symmetric else offsets))
    orders = [
        (even, odd)
        for even in range(1, _MOST_EVEN + 1)
        for odd in range(1 if symmetric else min(even, _MOST_ODD) + 1)
        if even + odd <= max(count // 2, min(count - 1, 2), 1)
    ]
    # On one side of the source an odd term can mimic an even one, and it spoils the near slopes.
    odd_price = 1 if offsets.min() * offsets.max() < 0 else 3
    scale = float(np.abs(offsets).max()) or 1.0
    # Divided so that residuals are in seconds.
    unit = 0.5 / np.maximum(times, 1e-2 * times.max())
    basis, data = _basis(offsets / scale, _MOST_EVEN, _MOST_ODD) * unit[:, None], times**2 * unit
    columns = [np.r_[: even + 1, _MOST_EVEN + 1 : _MOST_EVEN + 1 + odd] for even, odd in orders]
    given = trusted = np.ones(len(times)) if weights is None else weights / weights.mean()
    for _ in range(2):
        root = np.sqrt(trusted / trusted.sum())
        small = np.linalg.qr(np.column_stack([basis, data]) * root[:, None])[1]
        fits = [np.linalg.lstsq(small[:, each], small[:, -1])[0] for each in columns]
        scores = [
            information(
                max(np.square(small[:, each] @ fit - small[:, -1]).sum(), tolerance**2),
                even + odd_price * odd,
                len(times),
            )
            for fit, each, (even, odd) in zip(fits, columns, orders, strict=True)
        ]
        best = int(np.argmin(scores))
        coefficients, trusted = robust_fit(basis[:, columns[best]], data, given**-0.5)
    return Curve(coefficients, scale, *orders[best])


def information(variance: float, terms: int, count: int) -> float:
    """Schwarz's criterion, with a heavier price on terms, since slopes suffer from each one."""
    return float(count * np.log(variance) + 1.5 * terms * np.log(max(count, 8)))


def _basis(x: Array, even: int, odd: int) -> Array:
    x = x[..., None]
    powers = (x**2 / (x**2 + 0.5)) ** np.arange(even)
    return np.concatenate([np.ones_like(x), x**2 * powers, x * powers[..., :odd]], axis=-1)
