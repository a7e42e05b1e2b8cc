"""Covariances of what neighbouring traces share, as shapes for `linear.Term`."""

import numpy as np

from anelastic.gather import Array


def matern(places: Array, length: float) -> Array:
    """A smooth field of unit variance (Matérn, ν = 3/2) at places of shape (n,) or (n, dimension)."""
    apart = np.sqrt(3 * _squared_distances(places)) / length
    return (1 + apart) * np.exp(-apart)


def gaussian(places: Array, length: float) -> Array:
    """As `matern`, but as smooth as can be: its small scales say little of its large ones."""
    return np.exp(-_squared_distances(places) / (2 * length**2))


def triangle(count: int, length: float) -> Array:
    """Of `count` samples of a moving average over `length`, which is also a smoother's weights."""
    places = np.arange(count)
    return np.maximum(1 - np.abs(places[:, None] - places) / length, 0)


def same_group(labels: Array) -> Array:
    """One unit draw for each label, such as a shot's number."""
    return np.equal.outer(labels, labels).astype(float)


def _squared_distances(places: Array) -> Array:
    places = places.reshape(len(places), -1)
    return np.square(places[:, None] - places).sum(axis=2)
