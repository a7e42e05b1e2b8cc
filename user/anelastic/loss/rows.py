"""The loss of each row of a surface on its own."""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array
from anelastic.loss.pairs import Surface, row_influence
from anelastic.spectra.windows import noise_correlation


@dataclass(frozen=True)
class RowLosses:
    """t* of each row, s. from_noise: a covariance. from_interference: a deviation a row.

    covariance: from both, where rows share their interference as they share their noise.
    """

    tstar: Array
    from_noise: Array
    from_interference: Array
    covariance: Array


def row_losses(surface: Surface, weights: Array) -> RowLosses:
    """A row without weight gets an infinite error."""
    influence, leverage = row_influence(surface.seen_frequencies, weights)
    across = noise_correlation(surface.frequencies, surface.durations)
    noisy, rough = influence * np.sqrt(surface.noise), influence * np.sqrt(surface.texture)
    from_noise = noisy @ across @ noisy.T * surface.row_correlation
    from_noise += np.diag(np.where(leverage > 0, 0, np.inf))
    deviations = np.sqrt(np.vecdot(rough @ across, rough))
    return RowLosses(
        np.vecdot(influence, surface.log_ratio),
        from_noise,
        deviations,
        from_noise + surface.row_correlation * np.outer(deviations, deviations),
    )
