"""Least squares over traces, a few of which may be wild."""

import numpy as np

from anelastic.gather import Array

# Misses beyond this many standard deviations lose weight; Gaussian noise hardly notices.
_WILD = 3.0
# The median of a squared unit normal, with room for a variance that is a little understated.
_MEDIAN_SQUARE = 0.455 * 1.2
_STEPS = 5


def harmonics(azimuths: Array, order: int = 2) -> Array:
    """cos and sin of `order` times each azimuth in degrees, along a new last axis."""
    angle = order * np.radians(azimuths)
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def strongest_azimuth(cosine: float, sine: float) -> float:
    """Where cosine·cos 2φ + sine·sin 2φ is largest, from 0 to 180 degrees."""
    return float(np.degrees(np.arctan2(sine, cosine)) / 2 % 180)


def folded(angles: Array | float) -> Array:
    """Differences of direction, from −90 up to 90 degrees."""
    return (np.asarray(angles) + 90) % 180 - 90


def influence(design: Array, weights: Array, prior: Array | float = 0.0) -> Array:
    """The matrix that takes values to coefficients. `prior` is the precision of each about zero."""
    weighted = design.T * weights
    normal = weighted @ design + prior * np.eye(design.shape[1])
    return np.linalg.pinv(normal, rtol=1e-12, hermitian=True) @ weighted


def robust_weights(
    design: Array, values: Array, variances: Array, prior: Array | float = 0.0
) -> Array:
    """Inverse variances, with the scatter that `variances` miss added, and lower for outliers."""
    weights = 1 / np.maximum(variances, np.median(variances))
    for _ in range(_STEPS):
        squares = (values - design @ (influence(design, weights, prior) @ values)) ** 2
        total = variances + max(np.median(squares / _MEDIAN_SQUARE - variances), 0)
        weights = 1 / np.maximum(total, squares / _WILD**2)
    return weights
