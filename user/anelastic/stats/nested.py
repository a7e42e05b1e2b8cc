"""Nuisances that belong to a group of data, such as a trace or a shot, taken out of a linear fit.

A system is an array of rows, each over its standard deviation: the residual, then its slope by
each unknown. Taking out one level after another leaves a system small enough for `fit_linear`.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array


@dataclass(frozen=True)
class Absorbed:
    """rows: the system that is left, with a row more for each prior. leverage: of the given rows.

    resolution: the share of each nuisance that the data settle, and not its prior.
    """

    rows: Array
    leverage: Array
    resolution: Array
    response: Array

    def step(self, others: Array) -> Array:
        """The nuisances' step, given that of the unknowns that were left."""
        return self.response @ np.append(1, -others)


def absorb(rows: Array, slopes: Array, values: Array, deviations: Array) -> Absorbed:
    """Shapes are (…, row, column), (…, row, nuisance), (…, nuisance) and (nuisance,).

    The nuisances now have `values`, and are drawn about zero with these `deviations`.
    """
    own = slopes * deviations
    spread = np.linalg.inv(own.swapaxes(-1, -2) @ own + np.eye(len(deviations)))
    pulled = own.swapaxes(-1, -2) @ rows
    pulled[..., 0] -= values / deviations
    response = spread @ pulled
    priors = -response
    priors[..., 0] -= values / deviations
    return Absorbed(
        np.concatenate([rows - own @ response, priors], axis=-2),
        (own @ spread * own).sum(axis=-1),
        1 - np.diagonal(spread, axis1=-2, axis2=-1),
        response * deviations[:, None],
    )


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
