"""Nuisances that belong to a group of data, such as a trace or a shot, taken out of a linear fit.

A system is an array of rows, each over its standard deviation: the residual, then its slope by
each unknown. Taking out one level after another leaves a system small enough for `fit_linear`.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array


@dataclass(frozen=True)
class Absorbed:
    """covariance: of the nuisances. resolution: the share of each that the data settle, and not
    its prior. taken: what they take from the products of the system's columns, over all groups.
    """

    covariance: Array
    resolution: Array
    response: Array
    taken: Array

    def step(self, others: Array) -> Array:
        """The nuisances' step, given that of the last unknowns; any before those are held."""
        return self.response[..., 0] - self.response[..., -len(others) :] @ others

    def leverage(self, slopes: Array) -> Array:
        """Of rows with these slopes by the nuisances."""
        return (slopes @ self.covariance * slopes).sum(axis=-1)


def absorb(products: Array, values: Array, deviations: Array) -> Absorbed:
    """The nuisances are the system's first unknowns, and `products` are those of their slopes with
    every column, of shape (…, nuisance, column).

    They now have `values`, and are drawn about zero with these `deviations`.
    """
    count, scale = len(deviations), np.outer(deviations, deviations)
    spread = np.linalg.inv(products[..., 1 : 1 + count] * scale + np.eye(count))
    pulled = products.copy()
    pulled[..., 0] -= values / deviations**2
    response = spread * scale @ pulled
    columns = products.shape[-1]
    taken = pulled.reshape(-1, columns).T @ response.reshape(-1, columns)
    return Absorbed(spread * scale, 1 - np.diagonal(spread, axis1=-2, axis2=-1), response, taken)


def group_deviations(values: Array, resolution: Array, groups: Array) -> Array:
    """For each nuisance, the deviation that those of its group show (MacKay, 1992).

    Repeated with the fit, this reaches the deviation of greatest likelihood.
    """
    squares, counts = (
        np.bincount(groups, each.reshape(-1, len(groups)).sum(axis=0))
        for each in (values**2, resolution)
    )
    return np.sqrt(squares / np.maximum(counts, 1e-12))[groups]


def condensed(gram: Array) -> Array:
    """The fewest rows whose products are those of `gram`, but for the residual's own square."""
    strengths, directions = np.linalg.eigh(gram[1:, 1:])
    is_felt = strengths > 1e-14 * strengths[-1]
    roots, directions = np.sqrt(strengths[is_felt]), directions[:, is_felt]
    return np.column_stack([gram[0, 1:] @ directions / roots, (directions * roots).T])
