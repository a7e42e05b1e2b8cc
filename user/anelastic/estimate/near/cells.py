"""Windows that tile each trace in each part of the band, so that no sample is counted twice."""

import numpy as np

from anelastic.estimate.near.band import PARTS
from anelastic.estimate.near.curves import WAVES
from anelastic.estimate.near.matching import Matching
from anelastic.estimate.near.options import NearOptions
from anelastic.estimate.near.prepare import SLOWEST
from anelastic.gather import Array


class Cells:
    """Energies have shape (part, trace, window).

    exposure: the share of each window that was recorded. freedom: the number of independent
    complex samples of noise in a window, for each part. is_used: what the fit may look at.
    """

    def __init__(self, matching: Matching, options: NearOptions) -> None:
        self.matching = matching
        recorded, wt = matching.recorded, matching.wt
        times = np.arange(recorded.start + wt / 2, recorded.end - wt / 4, wt)
        self.centres = np.tile(times, (len(recorded.traces), 1))
        self._filters = matching.band.parts(matching.frequency)[:, None]
        self.freedom = self._freedom()
        self.exposure = matching.energy(matching.mask**2, self.centres) / wt

        delays, on_curve = self._follow_curves(options.waves)
        offsets, model = recorded.positions[:, None], matching.model
        is_early = times + wt < offsets / model.vp.max()
        is_late = times - 2 * wt > offsets / (SLOWEST * model.vs.min())
        # The windows outside the cone of arrivals are kept to measure the noise.
        self.is_used = (self.exposure > 0.3) & (options.surface | on_curve | is_early | is_late)
        parts = self.split(matching.spectra(recorded.traces))
        self.recorded = matching.energy(np.abs(parts) ** 2, self.centres + delays)

    def split(self, spectra: Array) -> Array:
        """Analytic traces in each part of the band."""
        return self.matching.analytic((spectra * self._filters).astype(np.complex64))

    def energy(self, parts: Array) -> Array:
        return self.matching.energy(np.abs(parts) ** 2, self.centres)

    def change(self, parts: Array, spectra: Array) -> Array:
        """To first order, what adding `spectra` to the traces `parts` does to their energy."""
        return self.matching.energy(2 * (parts.conj() * self.split(spectra)).real, self.centres)

    def _freedom(self) -> Array:
        matching, band, frequency = self.matching, self.matching.band, self.matching.frequency
        power = (self._filters[:, 0] * band.low_cut(frequency) * band.high_cut(frequency)) ** 2
        power /= power.sum(axis=1, keepdims=True)
        overlap = np.sinc(matching.wt * (frequency[:, None] - frequency)) ** 2
        return 1 / ((power @ overlap) * power).sum(axis=1).reshape(PARTS, 1, 1)

    def _follow_curves(self, waves: str) -> tuple[Array, Array]:
        """Each window's elevation correction, and whether a curve of `waves` passes through it.

        The correction is that of the nearest curve, and fades to none for the surface waves.
        """
        matching, count = self.matching, len(self.centres)
        if len(matching.model) == 1:
            return np.zeros_like(self.centres), np.zeros(self.centres.shape, bool)
        apart = np.abs(matching.flat_times[..., None] - self.centres[:, None, None, None])
        apart = np.nan_to_num(apart / matching.wt, nan=np.inf)
        chosen = apart if waves == "both" else apart[:, [WAVES.index(waves)]]
        nearest = apart.reshape(count, -1, apart.shape[-1]).argmin(axis=1)
        delays = np.nan_to_num(matching.field_times - matching.flat_times).reshape(count, -1)
        direct = matching.recorded.positions[:, None] / matching.model.vs[0]
        is_body = (apart.min(axis=(1, 2, 3)) < 1) | (self.centres < direct)
        return np.take_along_axis(delays, nearest, 1) * is_body, chosen.min(axis=(1, 2, 3)) < 0.75
