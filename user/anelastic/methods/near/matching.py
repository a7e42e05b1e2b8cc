"""Recorded and modelled traces on one time axis, ready to have their energies compared."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from anelastic.gather import Array, Gather
from anelastic.methods.near.band import Band, fade
from anelastic.methods.near.curves import traveltimes
from anelastic.methods.near.forward import Forward
from anelastic.physics.layers import LayeredModel
from anelastic.spectra.fourier import fast_length

SLOWEST = 0.6  # no group of surface waves is much slower than this share of the least Vs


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

    def within(self, offset: float) -> Self:
        """The traces up to this offset, for as long as waves arrive there."""
        recorded, forward = self.recorded, self.forward
        is_near = recorded.positions <= offset
        end = last_arrival(self.model, offset) - recorded.start + self.wt
        traces = recorded.traces[is_near, : int((end - recorded.start) / recorded.dt) + 1]
        recorded = replace(recorded, traces=traces, positions=recorded.positions[is_near])
        survey = replace(forward.options, nt=traces.shape[1])
        kept, shots = np.unique(self.shots[is_near], return_inverse=True)
        return replace(
            self,
            forward=replace(forward, offsets=recorded.positions, options=survey),
            recorded=recorded,
            shots=shots,
            channels=self.channels[is_near],
            heights=self.heights[is_near],
            spans=self.spans[is_near],
            origins=self.origins[is_near],
            shot_times=self.shot_times[kept],
        )

    @cached_property
    def frequency(self) -> Array:
        length = fast_length(round(1.25 * self.recorded.traces.shape[1]))
        return np.fft.rfftfreq(length, self.recorded.dt)

    @cached_property
    def mask(self) -> Array:
        """Fades both kinds of trace at the ends of the record, so that both end alike."""
        times, flank = self.recorded.times, 0.5 / self.band.centre
        first, last = self.spans.T[..., None]
        last = np.minimum(last, times[-1])
        return fade(times, first + flank, first) * fade(times, last - flank, last)

    def filtered(self, traces: Array, factor: Array) -> Array:
        """`factor` is given at `frequency`."""
        spectra = np.fft.rfft(traces, 2 * len(self.frequency) - 2)
        return np.fft.irfft(spectra * factor)[:, : traces.shape[1]]

    def spectra(self, traces: Array) -> Array:
        """Of what the record would hold of these traces."""
        length = 2 * len(self.frequency) - 2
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

    def modelled_curves(self, model: LayeredModel) -> Array:
        return self.curves_of(self.forward(model))

    def curves_of(self, modelled: Array) -> Array:
        return self._curves(self.spectra(modelled), self.flat_times)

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


def last_arrival(model: LayeredModel, offset: float) -> float:
    return float(offset / (SLOWEST * model.vs.min()) + 2 * (model.thick / model.vs).sum())


def window_sums(values: Array, centres: Array, width: float) -> Array:
    """Sums of `values` (…, trace, time) in windows at `centres` (trace, window), in samples."""
    total = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.cumsum(values, axis=-1, dtype=float, out=total[..., 1:])
    rows = np.arange(len(centres))[:, None]

    def until(edges: Array) -> Array:
        edges = np.clip(edges + 0.5, 0, values.shape[-1] - 1e-9)
        whole = edges.astype(int)
        return total[..., rows, whole] + (edges - whole) * values[..., rows, whole]

    return until(centres + width / 2) - until(centres - width / 2)


def normalised(energies: Array, shots: Array) -> Array:
    """Curves of shape (trace, wave, interface, path) over the largest of their shot, wave and layer."""
    result = np.empty_like(energies)
    for shot in np.unique(shots):
        own = energies[shots == shot]
        result[shots == shot] = own / np.fmax.reduce(own, axis=(0, 3), keepdims=True)
    return result
