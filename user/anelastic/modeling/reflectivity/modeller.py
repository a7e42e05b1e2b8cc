"""The reflectivity modeller, prepared once for a survey and run for any number of models."""

from collections.abc import Callable, Sequence
from dataclasses import fields

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.gather import Array
from anelastic.modeling.reflectivity.checks import (
    check_record,
    check_scales,
    highest_frequency,
    last_arrival,
)
from anelastic.modeling.reflectivity.paths import ALONG_X, ALONG_Y, PRESSURE, UP
from anelastic.modeling.reflectivity.record import Record
from anelastic.modeling.reflectivity.survey import Component, ModelOptions, Progress, Receivers
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.layers import LayeredModel
from anelastic.physics.qlaw import velocity_factor
from anelastic.physics.stiffness import Stiffness

# The complex velocity factor for a column of real frequencies in Hz and a row of 1/Q.
Dispersion = Callable[[Array, Array], Array]


class Modeller:
    """Keeps what does not depend on the model: frequencies, wavenumbers and Bessel tables.

    The first model sets the default length of the record. The sampling is kept while later models
    stay within it, and `margin` widens it by that share of the velocities to make it last.
    `dispersion` takes the place of `options.law`.
    """

    def __init__(
        self,
        model: LayeredModel,
        receivers: Receivers,
        options: ModelOptions,
        wavelet: Wavelet | None = None,
        *,
        margin: float = 0.0,
        dispersion: Dispersion | None = None,
        progress: Progress = lambda items, *_: items,
    ) -> None:
        from anelastic.modeling.reflectivity.summation import Summation  # loads Numba

        self.receivers, self.options, self._dispersion = receivers, options, dispersion
        dt = options.dt or (wavelet.dt if wavelet else 0.002)
        self.wavelet = wavelet or Wavelet.ricker(options.freq)
        self._period = 1 / self.wavelet.peak_frequency
        self._fref = options.fref or 1 / self._period
        check_scales(model, receivers, options)
        is_acausal = dispersion or options.law == "none" or options.wave == "plane"
        self.record = Record.plan(
            options.nt or int(last_arrival(model, receivers, options, self.wavelet) / dt) + 2,
            dt,
            self.wavelet,
            highest_frequency(self.wavelet, options.fmax, dt),
            padding=3 if is_acausal else 1 if options.multiples else 1.5,
        )
        check_record(self.record, self.wavelet, len(receivers.offsets) * len(receivers.depths))
        self.spectrum = self.record.source_spectrum(self.wavelet)
        self._sum = Summation(receivers, options, self.record, self.spectrum, margin, progress)

    def traces(self, model: LayeredModel, components: Sequence[Component] = ()) -> Array:
        """Shape (component, depth, place, time); the one component is `comp` unless given."""
        return self.record.to_time(self.response(model, components) * self.spectrum)

    def response(self, model: LayeredModel, components: Sequence[Component] = ()) -> Array:
        """The same for an impulse, with the last axis over the complex `record.frequencies`."""
        from anelastic.modeling.reflectivity.kernel import Kernel

        kernel = Kernel(
            self._audible(model),
            self.receivers,
            self.options,
            self.record.frequencies,
            self._factor,
            self._period,
        )
        angles = np.radians(self.receivers.bearings - kernel.north)
        components = components or [self.options.comp]
        mix = _mix(components, angles)
        channels = [int(each) for each in np.flatnonzero(np.abs(mix).max(axis=(0, 2)) > 1e-12)]
        spectra = self._sum(kernel, channels, angles)
        is_transverse = [each == "t" for each in components]
        if any(is_transverse) and kernel.is_axisymmetric and not self.options.has_arrays:
            warn(
                "there is no transverse motion without an hforce or an azimuthally anisotropic layer"
            )
            mix[is_transverse] = 0
        if not np.isfinite(spectra).all():
            raise InputError("the response is not finite; check the model for extreme values")
        return np.einsum("kcx,cfzx->kzxf", mix[:, channels], spectra)[:, kernel.depth_index]

    def _factor(self, invq: Array) -> Array:
        frequencies = self.record.frequencies[:, None]
        if not self._dispersion:
            return velocity_factor(frequencies, invq, self.options.law, self._fref)
        # A table is not analytic, so a parabola through three points carries it off the real axis.
        step = self.record.damping / (2 * np.pi)
        middle = np.maximum(frequencies.real, 2 * step)
        low, mid, high = (
            self._dispersion(middle + shift * step, invq) + np.zeros(len(invq))
            for shift in (-1, 0, 1)
        )
        away = (frequencies - middle) / step
        return mid + away * (high - low) / 2 + away**2 * (high - 2 * mid + low) / 2

    def _audible(self, model: LayeredModel) -> LayeredModel:
        """Without the layers from which no echo returns in time."""
        deepest = max(self.options.sz, self.receivers.depths.max())
        below = np.clip(model.tops + model.thick - deepest, 0, model.thick)
        echoes = 2 * np.cumsum(below / model.vp)
        count = int(np.searchsorted(echoes, 1.5 * self.record.duration)) + 1
        if count >= len(model):
            return model
        Stiffness.of(model)  # refuses an unphysical layer, heard or not
        return LayeredModel(*(getattr(model, each.name)[:count] for each in fields(model)))


def _mix(components: Sequence[Component], angles: Array) -> Array:
    """The weight of each channel in each component; shape (component, channel, place)."""
    cos, sin = np.cos(angles), np.sin(angles)
    rows: dict[str, dict[int, Array | float]] = {
        "z": {UP: 1.0},
        "p": {PRESSURE: 1.0},
        "r": {ALONG_X: cos, ALONG_Y: sin},
        "t": {ALONG_X: -sin, ALONG_Y: cos},
    }
    mix = np.zeros((len(components), 4, len(angles)))
    for weights, component in zip(mix, components, strict=True):
        for channel, weight in rows[component].items():
            weights[channel] = weight
    return mix
