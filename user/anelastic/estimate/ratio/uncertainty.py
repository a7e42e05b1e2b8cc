"""Standard errors of estimates from a surface whose cells are not independent.

The window ties neighbouring frequencies together and shared traces tie the rows, both in known
ways, so random noise is carried through exactly. Misfit that this noise cannot explain is
interference, and counts on top: what changes from row to row, and what all rows share.
"""

import numpy as np

from anelastic.estimate.ratio.surface import Surface, row_means
from anelastic.gather import Array
from anelastic.spectra.windows import noise_correlation

# Misfit is judged by its slope, its curvature and two more such shapes over the band.
SHAPES = 4
# Noise alone seldom lifts the scatter of the rows, or their shared misfit, above these multiples.
CHANCE_SCATTER, CHANCE_MISFIT = 2.0, 2.5


class Uncertainty:
    """`scatter` and `shared` are the two kinds of interference, as variances at unit weight."""

    def __init__(self, surface: Surface, weights: Array, residuals: Array) -> None:
        rows, columns = weights.any(axis=1), weights.any(axis=0)
        self._cells = np.ix_(rows, columns)
        self._across = noise_correlation(surface.frequencies[columns], surface.durations[columns])
        self._along = surface.row_correlation[np.ix_(rows, rows)]
        root = np.sqrt(weights[self._cells])
        self._noise = np.sqrt(surface.noise[self._cells])
        self._texture = np.sqrt(surface.texture[columns])
        self._unit = 1 / np.where(root > 0, root, np.inf)

        spread = surface.exposure - row_means(surface.exposure, weights)
        leverage = (weights * spread**2).sum(axis=1)[rows]
        mean = np.sqrt(leverage / (leverage.sum() + 1e-300))
        probes = _orthonormal_shapes(surface.frequencies[columns], root) * root
        scores = (probes * residuals[self._cells]).sum(axis=2)
        covariances = [
            np.einsum("sr,st->srt", scores, scores),
            self._covariance(probes * self._noise),
            self._covariance(probes * self._unit),
        ]
        in_mean = np.array([each @ mean @ mean for each in covariances])
        in_all = np.array([np.trace(each, axis1=1, axis2=2) for each in covariances])
        found, from_noise, per_unit = (in_all - in_mean).sum(axis=1)
        self.scatter = (
            max(found - CHANCE_SCATTER * from_noise, 0) / per_unit if per_unit > 1e-6 else 0.0
        )
        # The mean slope is the estimate itself, so it says nothing of the misfit.
        found, from_noise, per_unit = in_mean[:, 1:].sum(axis=1)
        expected = CHANCE_MISFIT * (from_noise + self.scatter * per_unit)
        expected += CHANCE_MISFIT * self._from_texture(probes[1:] * mean[:, None]).sum()
        self.shared = max(found - expected, 0) / per_unit

    def of(self, influence: Array) -> float:
        """The standard error of Σ influence·log_ratio, or of the same sum over the phase."""
        from_noise = self._covariance(influence[self._cells] * self._noise).sum()
        from_scatter = self.scatter * self._per_unit(influence)
        return float(np.sqrt(from_noise + from_scatter + self.shared_part_of(influence) ** 2))

    def shared_part_of(self, influence: Array) -> float:
        from_texture = self._from_texture(influence[self._cells])
        return float(np.sqrt(self.shared * self._per_unit(influence) + from_texture))

    def _from_texture(self, gains: Array) -> Array:
        summed = gains.sum(axis=-2) * self._texture
        return (summed @ self._across * summed).sum(axis=-1)

    def _per_unit(self, influence: Array) -> float:
        return float(self._covariance(influence[self._cells] * self._unit).sum())

    def _covariance(self, gains: Array) -> Array:
        """Between the rows' sums of gain × a unit random field."""
        return gains @ self._across @ gains.swapaxes(-1, -2) * self._along


def _orthonormal_shapes(frequencies: Array, root_weights: Array) -> Array:
    """Slope, curvature and so on over each row's weighted band; shape (shape, row, frequency)."""
    scaled = (frequencies - frequencies.mean()) / np.ptp(frequencies)
    powers = root_weights[..., None] * np.vander(scaled, SHAPES + 1, increasing=True)
    basis, triangle = np.linalg.qr(powers)
    signs = np.sign(np.diagonal(triangle, axis1=1, axis2=2))
    return np.moveaxis(basis * signs[:, None], 2, 0)[1:]
