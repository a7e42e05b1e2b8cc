"""Recorded and modelled traces on one time axis, ready to have their energies compared."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anelastic.estimate.near.band import Band, ramp
from anelastic.estimate.near.curves import traveltimes
from anelastic.estimate.near.energy import normalised, window_sums
from anelastic.estimate.near.forward import Forward
from anelastic.gather import Array, Gather
from anelastic.physics.layers import LayeredModel
from anelastic.spectra.fourier import fast_length, phasor


@dataclass(frozen=True)
class Matching:
    """The live traces of all shots, with time zero at the middle of the source's pulse.

    A value a trace: `shots` its shot, `channels` its place in the input, `heights` of source
    and receiver together, `spans` the first and last time that was recorded, and `origins` the
    time in the record of our time zero. `shot_times` are those of the wavelet's own, one a shot.
    """

    model: LayeredModel
    forward: Forward
    band: Band
    wt: float
    recorded: Gather
    shots: Array
    channels: Array
    heights: Array
    spans: Array
    origins: Array
    shot_times: Array

    @cached_property
    def frequency(self) -> Array:
        length = fast_length(round(1.25 * self.recorded.traces.shape[1]))
        return np.fft.rfftfreq(length, self.recorded.dt)

    @cached_property
    def mask(self) -> Array:
        """Fades both kinds of trace at the ends of the record, so that both end alike."""
        times, fade = self.recorded.times, 0.5 / self.band.centre
        first, last = self.spans.T[..., None]
        last = np.minimum(last, times[-1])
        return (ramp(times, first, first + fade) * ramp(times, last, last - fade)) ** 2

    def spectra(self, traces: Array, delays: Array | None = None) -> Array:
        """Of what the record would hold of these traces, each made later by its delay."""
        length = 2 * len(self.frequency) - 2
        if delays is not None:
            later = np.fft.rfft(traces, length) * phasor(-np.outer(delays, self.frequency))
            traces = np.fft.irfft(later)[:, : traces.shape[1]]
        return np.fft.rfft(traces * self.mask, length) * self.band.low_cut(self.frequency)

    def analytic(self, spectra: Array) -> Array:
        from scipy.fft import ifft

        length = 2 * len(self.frequency) - 2
        return ifft(2 * spectra, length)[..., : self.recorded.traces.shape[1]]

    def energy(self, power: Array, centres: Array) -> Array:
        """In windows Wt wide, at times of shape (trace, window)."""
        dt = self.recorded.dt
        return dt * window_sums(power, (centres - self.recorded.start) / dt, self.wt / dt)

    @cached_property
    def flat_times(self) -> Array:
        """The curves of the model, shape (trace, wave, interface, path)."""
        return traveltimes(self.model, self.recorded.positions, self.forward.options.sz)

    @cached_property
    def field_times(self) -> Array:
        """The same with the elevation corrections."""
        return traveltimes(
            self.model, self.recorded.positions, self.forward.options.sz, self.heights
        )

    @cached_property
    def recorded_curves(self) -> Array:
        return self._curves(self.spectra(self.recorded.traces), self.field_times)

    def modelled_curves(self, model: LayeredModel, delays: Array | None = None) -> Array:
        return self._curves(self.spectra(self.forward(model), delays), self.flat_times)

    def _curves(self, spectra: Array, times: Array) -> Array:
        """Normalised energy along each curve; NaN where the window is not wholly recorded."""
        power = np.abs(self.analytic(spectra)) ** 2
        energies = self.energy(power, np.nan_to_num(times).reshape(len(times), -1))
        picked = self.field_times.reshape(len(times), -1)
        last = np.minimum(self.spans[:, 1:], self.recorded.end)
        # A window may open before the record does, if nothing has arrived by then.
        onset = self.recorded.positions[:, None] / self.model.vp.max() - 0.5 / self.band.centre
        opens = np.maximum(picked - self.wt / 2, onset)
        is_whole = (opens >= self.spans[:, :1]) & (picked + self.wt / 2 <= last)
        energies = np.where(is_whole & (energies > 0), energies, np.nan)
        return normalised(energies.reshape(times.shape), self.shots)
