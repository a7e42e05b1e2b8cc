"""Smooth functions of traveltime and azimuth, onto which a superbin's traces are reduced."""

import numpy as np

from anelastic.gather import Array
from anelastic.physics.directions import harmonics

TRACES_A_FUNCTION = 4
# (Power of the traveltime, order of the harmonic in azimuth), the smoothest first.
_FUNCTIONS = (
    *((0, 0), (1, 0), (0, 2), (1, 2), (2, 0), (0, 4), (2, 2), (3, 0), (1, 4), (0, 6)),
    *((4, 0), (3, 2), (2, 4), (1, 6), (0, 8), (5, 0)),
)
_ALWAYS_KEPT = 4


def lateness(times: Array) -> Array:
    """Traveltime, scaled to run from −1 to 1."""
    return (2 * times - times.min() - times.max()) / max(np.ptp(times), 1e-9)


def smooth_basis(times: Array, azimuths: Array, weights: Array) -> Array:
    """Shape (trace, function), orthonormal under `weights`. Few traces get few functions."""
    late, root = lateness(times)[:, None], np.sqrt(weights)[:, None]
    basis = np.zeros((len(times), 0))
    for index, (power, order) in enumerate(_FUNCTIONS):
        if index >= _ALWAYS_KEPT and (basis.shape[1] + 2) * TRACES_A_FUNCTION > len(times):
            break
        for column in (root * late**power * harmonics(azimuths, order)).T:
            rest = column - basis @ (column @ basis)
            # What the geometry cannot tell from earlier functions is left out.
            if rest @ rest > 1e-7 * weights.sum() and basis.shape[1] < len(times) - 1:
                basis = np.c_[basis, rest / np.linalg.norm(rest)]
    return basis / root
