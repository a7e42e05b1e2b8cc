"""Modelled traces for a land shot, and how they change with the layers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from anelastic.gather import Array
from anelastic.modeling.reflectivity.modeller import Modeller
from anelastic.modeling.reflectivity.survey import ModelOptions, Receivers
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.layers import LayeredModel
from anelastic.physics.qlaw import velocity_factor

_NUDGE = 2e-4
_Q_OF = {"vp": "qp", "vs": "qs"}


@dataclass(frozen=True)
class Forward:
    """A trace for each of `offsets`, of which many may be equal. `model` sets the sampling."""

    model: LayeredModel
    offsets: Array
    wavelet: Wavelet
    options: ModelOptions

    def __getstate__(self) -> dict[str, Any]:
        """The modeller's tables are quicker to rebuild than to send to another process."""
        return {name: value for name, value in vars(self).items() if name != "_modeller"}

    def __call__(self, model: LayeredModel) -> Array:
        return self._to_time(self._response(model))

    def derivatives(self, model: LayeredModel) -> Iterator[tuple[str, int, Array]]:
        """Column, layer and the derivative of the traces by the logarithm of that value.

        Q acts only through the complex velocity, so one run gives the derivatives by both.
        """
        base = self._response(model)
        for name in ("vp", "vs", "thick", "rho"):
            for layer in range(len(model) - (name == "thick")):
                values = getattr(model, name).copy()
                values[layer] *= 1 + _NUDGE
                change = (self._response(replace(model, **{name: values})) - base) / _NUDGE
                yield name, layer, self._to_time(change)
                if name in _Q_OF:
                    q = getattr(model, _Q_OF[name])[layer]
                    yield _Q_OF[name], layer, self._to_time(change * self._velocity_by_q(q))

    @cached_property
    def _distinct(self) -> tuple[Array, Array]:
        return np.unique(self.offsets, return_inverse=True)

    @cached_property
    def _modeller(self) -> Modeller:
        receivers = Receivers(self._distinct[0])
        return Modeller(self.model, receivers, self.options, self.wavelet, margin=0.05)

    def _response(self, model: LayeredModel) -> Array:
        return self._modeller.response(model)[0, 0]

    def _to_time(self, response: Array) -> Array:
        modeller = self._modeller
        return modeller.record.to_time(response * modeller.spectrum)[self._distinct[1]]

    def _velocity_by_q(self, q: float) -> Array:
        frequencies, law = self._modeller.record.frequencies, self.options.law
        fref = self.options.fref or self.wavelet.peak_frequency
        nudged, plain = (velocity_factor(frequencies, 1 / (q * s), law, fref) for s in (1.001, 1))
        return np.log(nudged / plain) / np.log(1.001)
