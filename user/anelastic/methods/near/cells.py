"""Windows that tile each trace in each part of the band, so that no sample is counted twice."""

import numpy as np

from anelastic.gather import Array
from anelastic.methods.near.curves import WAVES
from anelastic.methods.near.matching import SLOWEST, Matching
from anelastic.methods.near.options import NearOptions


class Cells:
    """Values have shape (trace, cell), with the cells running over (part, window).

    exposure: the share of the window that was recorded. Noise of energy N adds the variance
    N²/freedom + 2·beat·S·N to a signal's energy S; beat is less where that lies at the cell's edges.
    is_used: whether the fit looks at it. around: the recorded energy of the windows before and
    after, falling as the square of their distance, of which scattering brings a share here.
    """

    def __init__(self, matching: Matching, options: NearOptions) -> None:
        self.matching = matching
        recorded, wt, band = matching.recorded, matching.wt, matching.band
        times = np.arange(recorded.start + wt / 2, recorded.end - wt / 4, wt)
        self.centres = np.tile(times, (len(recorded.traces), 1))
        self._filters = band.parts(matching.frequency)[:, None].astype(np.float32)
        self.parts = len(self._filters)
        self.part = np.repeat(np.arange(self.parts), len(times))
        self.exposure = np.tile(matching.energy(matching.mask**2, self.centres) / wt, self.parts)
        passed = band.low_cut(matching.frequency) * band.high_cut(matching.frequency)

        delays, on_curve = self._follow_curves(options.waves)
        offsets, model = recorded.positions[:, None], matching.model
        is_early = times + wt < offsets / model.vp.max()
        is_late = times - 2 * wt > offsets / (SLOWEST * model.vs.min())
        # The windows outside the cone of arrivals are kept to measure the noise.
        is_chosen = options.surface | on_curve | is_early | is_late
        self.is_used = (self.exposure > 0.3) & np.tile(is_chosen, self.parts)
        parts = self.split(recorded.traces)
        self.recorded = self._sums(np.abs(parts) ** 2, self.centres + delays)
        self.freedom, self.beat = self._chance(parts, self.centres + delays, passed)
        lags = np.subtract.outer(*[np.arange(len(times))] * 2)
        around = self.by_part(self.recorded) @ ((lags != 0) / (1 + lags**2))
        self.around = (
            around.reshape(len(offsets), -1) * np.tile(~is_early, self.parts) * self.exposure
        )

    def split(self, traces: Array) -> Array:
        """Analytic traces in each part of the band."""
        spectra = self.matching.spectra(traces).astype(np.complex64)
        return self.matching.analytic(spectra * self._filters)

    def energy(self, parts: Array) -> Array:
        return self._sums(np.abs(parts) ** 2, self.centres)

    def slope(self, parts: Array, change: Array) -> Array:
        """To first order, what adding the traces `change` to `parts` does to their energy."""
        return self._sums(2 * (parts.conj() * self.split(change)).real, self.centres)

    def by_part(self, values: Array) -> Array:
        """Shape (trace, part, window)."""
        return values.reshape(len(values), self.parts, -1)

    def _sums(self, power: Array, centres: Array) -> Array:
        return np.hstack(list(self.matching.energy(power, centres)))

    def _chance(self, parts: Array, centres: Array, passed: Array) -> tuple[Array, Array]:
        """`freedom` and `beat`, from the correlation that each part's filter gives white noise."""
        matching, recorded = self.matching, self.matching.recorded
        count = max(round(matching.wt / recorded.dt), 1)
        lags = np.arange(count)
        waves = np.exp(2j * np.pi * recorded.dt * np.outer(matching.frequency, lags))
        ties = (self._filters[:, 0] * passed) ** 2 @ waves
        ties = (ties / ties[:, :1])[:, np.abs(lags[:, None] - lags)]
        ties = np.where(lags[:, None] < lags, ties.conj(), ties)
        firsts = np.rint((centres - recorded.start) / recorded.dt - (count - 1) / 2).astype(int)
        samples = (firsts[..., None] + lags).clip(0, parts.shape[2] - 1)
        pieces = parts[:, np.arange(len(centres))[:, None, None], samples].astype(complex)
        beats = ((pieces.conj() @ ties[:, None]) * pieces).real.sum(axis=3)
        beats /= count * (np.abs(pieces) ** 2).sum(axis=3) + 1e-300
        return count**2 / (np.abs(ties) ** 2).sum(axis=(1, 2))[self.part], np.hstack(list(beats))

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
