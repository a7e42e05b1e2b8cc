"""Smooth traveltime curves, whose slopes can be trusted."""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array

_MOST_EVEN, _MOST_ODD = 6, 3
_CAUCHY = 2.4  # keeps 95% of least squares' efficiency on Gaussian noise
_REWEIGHTINGS = 4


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
    given = trusted = np.ones(len(times)) if weights is None else weights / weights.mean()
    for _ in range(_REWEIGHTINGS):
        curves = [_least_squares(offsets, times, trusted, *order) for order in orders]
        misses = np.array([times - curve.time(offsets) for curve in curves])
        variances = np.maximum(misses**2 @ trusted / trusted.sum(), tolerance**2)
        scores = [
            information(each, even + odd_price * odd, len(times))
            for each, (even, odd) in zip(variances, orders, strict=True)
        ]
        best = int(np.argmin(scores))
        trusted = given * outlier_weights(misses[best] * np.sqrt(given), 5 * tolerance)
    return curves[best]


def information(variance: float, terms: int, count: int) -> float:
    """Schwarz's criterion, with a heavier price on terms, since slopes suffer from each one."""
    return float(count * np.log(variance) + 1.5 * terms * np.log(max(count, 8)))


def outlier_weights(misses: Array, least_scale: float) -> Array:
    """Cauchy's weights for one step of an iteratively reweighted fit."""
    scale = max(1.4826 * float(np.median(np.abs(misses))), least_scale, 1e-300)
    return 1 / (1 + (np.abs(misses) / (_CAUCHY * scale)) ** 2)


def robust_fit(design: Array, values: Array, errors: Array, least_scale: float = 0) -> Array:
    """The values that a linear model fits, by IRLS; `least_scale` is in units of `errors`."""
    root = 1 / errors
    for _ in range(2 * _REWEIGHTINGS):
        fitted = design @ np.linalg.lstsq(design * root[:, None], values * root, rcond=None)[0]
        root = np.sqrt(outlier_weights((values - fitted) / errors, least_scale)) / errors
    return fitted


def _least_squares(offsets: Array, times: Array, weights: Array, even: int, odd: int) -> Curve:
    scale = float(np.abs(offsets).max()) or 1.0
    root = np.sqrt(weights) / np.maximum(times, 1e-2 * times.max())
    design = _basis(offsets / scale, even, odd) * root[:, None]
    return Curve(np.linalg.lstsq(design, times**2 * root, rcond=None)[0], scale, even, odd)


def _basis(x: Array, even: int, odd: int) -> Array:
    x = x[..., None]
    powers = (x**2 / (x**2 + 0.5)) ** np.arange(even)
    return np.concatenate([np.ones_like(x), x**2 * powers, x * powers[..., :odd]], axis=-1)
