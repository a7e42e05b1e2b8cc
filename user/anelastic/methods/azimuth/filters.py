"""What else colours a reflection differently at each offset: arrays, and thin layers."""

import numpy as np

from anelastic.arrivals.screening import unit_rows
from anelastic.errors import InputError
from anelastic.flags import Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.methods.azimuth.event import Picks, WindowOptions
from anelastic.methods.azimuth.windows import Windows, cut_windows
from anelastic.physics.arrays import ArrayOptions
from anelastic.spectra.windows import Tukey, apply_kernel

# Below this share of its peak power, the modelled event says nothing.
_WATER_LEVEL = 1e-8


class KnownFilters:
    """The filter that each trace has passed through, besides its loss.

    `elastic` is a gather modelled from a well log with no intrinsic loss.
    """

    def __init__(self, windows: Windows, arrays: ArrayOptions, elastic: Gather | None) -> None:
        self._windows, self._arrays = windows, arrays
        arrays.check_within(windows.ellipse.depth)
        self._modelled = None if elastic is None else _modelled_event(elastic, windows)
        self.is_known = arrays.has_arrays or elastic is not None

    def at(self, frequencies: Array) -> Array:
        """Shape (trace, frequency), or a single row of ones if nothing is known."""
        windows, response = self._windows, np.ones((1, len(frequencies)))
        if self._arrays.has_arrays:
            slownesses = windows.ellipse.slownesses(windows.offsets, windows.azimuths)
            transfer = self._arrays.transfer(slownesses[:, None], frequencies)
            response = response * _without_delay(transfer, frequencies, 1 / windows.period)
        if self._modelled:
            response = response * self._thin_layers(self._modelled, frequencies)
        return response

    def _thin_layers(self, modelled: Windows, frequencies: Array) -> Array:
        """Each modelled trace at the data's offsets, over their mean amplitude: less the wavelet."""
        whole = Tukey("fourier", modelled.segments.shape[1] // 2 * modelled.dt, 0.5)
        spectra = apply_kernel(unit_rows(modelled.segments), whole.kernel(frequencies, modelled.dt))
        spectra *= frequencies < 0.5 / modelled.dt
        power = (np.abs(spectra) ** 2).mean(axis=0)
        ratios = spectra / np.sqrt(power + _WATER_LEVEL * power.max())
        offsets = self._windows.offsets
        return np.stack([np.interp(offsets, modelled.offsets, each) for each in ratios.T], axis=1)


def _without_delay(transfer: Array, frequencies: Array, dominant: float) -> Array:
    """Aligning the traces has taken out any delay and phase that a lopsided array brings."""
    at = min(int(np.searchsorted(frequencies, dominant)), len(frequencies) - 2)
    here, above = transfer[:, at, None] ** 2, transfer[:, at + 1, None] ** 2
    steps = (frequencies - frequencies[at]) / (frequencies[at + 1] - frequencies[at])
    return transfer * np.exp(-0.5j * (np.angle(here) + np.angle(above * here.conj()) * steps))


def _modelled_event(elastic: Gather, windows: Windows) -> Windows:
    farthest, reach = windows.offsets[-1], np.abs(elastic.positions).max()
    if reach < 0.98 * farthest:
        raise InputError(f"elastic= reaches an offset of {reach:g}, but {farthest:g} is needed")
    picks = Picks(t0=windows.ellipse.t0, vnmo=windows.ellipse.velocity)
    options = WindowOptions(maxratio=10, length=2 * windows.half_length)
    offsets = np.abs(elastic.positions)
    near = elastic.select(offsets <= offsets[offsets >= min(farthest, reach)].min())
    try:
        return cut_windows(near, 0 * near.positions, picks, options)
    except (Unmeasurable, InputError) as error:
        raise InputError(f"elastic= does not hold the event at {picks.t0:.3f} s: {error}") from None
