"""Covariances of what neighbouring traces share, as shapes for `linear.Term`."""

import numpy as np

from anelastic.gather import Array


def matern(places: Array, length: float) -> Array:
    """A smooth field of unit variance (Matérn, ν = 3/2) at places of shape (n,) or (n, dimension)."""
    places = places.reshape(len(places), -1)
    apart = np.sqrt(3 * np.square(places[:, None] - places).sum(axis=2)) / length
    return (1 + apart) * np.exp(-apart)


def same_group(labels: Array) -> Array:
    """One unit draw for each label, such as a shot's number."""
    return np.equal.outer(labels, labels).astype(float)
