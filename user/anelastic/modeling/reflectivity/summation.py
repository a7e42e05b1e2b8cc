"""From the kernel to a survey's receivers, with a sampling that is kept from model to model."""

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.gather import Array
from anelastic.modeling.reflectivity.harmonics import Places
from anelastic.modeling.reflectivity.kernel import Kernel
from anelastic.modeling.reflectivity.record import Record
from anelastic.modeling.reflectivity.sampling import Band, Limits, bands, finest_step
from anelastic.modeling.reflectivity.sources import Shelf, plane_waves, sum_bands
from anelastic.modeling.reflectivity.survey import ModelOptions, Progress, Receivers
from anelastic.physics.arrays import heading

_MOST_WAVENUMBERS = 2**20


class Summation:
    """`spectrum` is the wavelet's, and `margin` is that of `Modeller`."""

    def __init__(
        self,
        receivers: Receivers,
        options: ModelOptions,
        record: Record,
        spectrum: Array,
        margin: float,
        progress: Progress,
    ) -> None:
        self.receivers, self.options = receivers, options
        self.record, self.spectrum = record, spectrum
        self._margin, self._progress = margin, progress
        self._limits: Limits | None = None
        self._bands: list[Band] = []
        self._shelf, self._north = Shelf(), 0.0

    def __call__(self, kernel: Kernel, channels: list[int], angles: Array) -> Array:
        """Shape (channel, frequency, depth, place); `angles` are the places', from the kernel's x."""
        if self.options.wave == "plane":
            return self._plane_waves(kernel, channels, angles)
        return self._point_or_line(kernel, channels, angles)

    def _plane_waves(self, kernel: Kernel, channels: list[int], angles: Array) -> Array:
        slownesses = np.abs(self.receivers.offsets)
        spectra = plane_waves(kernel, channels, slownesses, angles, self._progress)
        if self.options.has_arrays:
            toward = slownesses[:, None] * heading(self.receivers.bearings)
            spectra *= self.options.transfer(toward, self.record.frequencies[:, None, None])
        return spectra

    def _point_or_line(self, kernel: Kernel, channels: list[int], angles: Array) -> Array:
        line = None
        if self.options.wave == "line":
            line = float(angles[0])
            if np.abs(np.sin(angles - line)).max() > 1e-6:
                raise InputError("wave=line needs all receivers along one azimuth")
        places = _places(self.receivers, self.options, kernel.north + np.degrees(line or 0))
        is_first = self._limits is None
        self._sample(kernel, places)
        # Most modellers run once, and fresh memory costs as much as the tables that it would keep.
        shelf = Shelf(room=0) if is_first else self._shelf
        return sum_bands(
            kernel, channels, self._bands, places, line, self.spectrum, shelf, self._progress
        )

    def _sample(self, kernel: Kernel, places: Places) -> None:
        """Choose the wavenumbers, unless those in hand will do."""
        needed = Limits.of(kernel)
        if self._limits and self._limits.cover(needed) and self._north == kernel.north:
            return
        limits = needed.widened(
            1 + (self._margin if self._limits is None else max(self._margin, 0.1))
        )
        # A wavelet's mean feels the source's images before their waves arrive.
        caution = 1 + 0.6 * abs(self.spectrum[0]) / np.abs(self.spectrum).max()
        step = finest_step(limits, caution * self.record.duration, places.distances.max())
        if limits.poles.max() / step > _MOST_WAVENUMBERS:
            raise InputError(
                f"{limits.poles.max() / step:.2g} wavenumbers are above the limit of "
                f"{_MOST_WAVENUMBERS}; lower nt, fmax or the offsets, or raise the lowest velocity"
            )
        nearest = places.distances.min()
        if nearest == 0 and np.isinf(limits.reach).any():
            warn(
                "a receiver lies on the source, where the field is infinite; its trace is smoothed"
            )
            nearest = places.distances[places.distances > 0].min(initial=np.pi / limits.poles.max())
        self._bands = list(bands(limits, step, min(nearest, 1 / step)))
        self._limits, self._shelf, self._north = limits, Shelf(), kernel.north


def _places(receivers: Receivers, options: ModelOptions, north: float) -> Places:
    source, receiver = options.layouts()
    shifts = (receiver.positions[:, None] - source.positions).reshape(-1, 2)
    # Regular arrays give the same shift many times.
    _, first, index = np.unique(shifts.round(9), axis=0, return_index=True, return_inverse=True)
    weights = np.bincount(index.ravel(), np.outer(receiver.weights, source.weights).ravel())
    nominal = np.abs(receivers.offsets)[:, None] * heading(receivers.bearings)
    east, northing = np.moveaxis(nominal + shifts[first, None], -1, 0)
    distances = np.hypot(east, northing).round(9)
    return Places(distances, np.arctan2(east, northing) - np.radians(north), weights)
