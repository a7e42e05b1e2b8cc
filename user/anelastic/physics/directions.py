"""Directions that repeat every 180°."""

import numpy as np

from anelastic.gather import Array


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
