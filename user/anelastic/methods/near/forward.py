"""Modelled traces for a land shot, and how they change with the earth."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from anelastic.gather import Array
from anelastic.modeling.reflectivity.modeller import Modeller
from anelastic.modeling.reflectivity.survey import ModelOptions, Receivers
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.layers import LayeredModel
from anelastic.physics.qlaw import velocity_factor

_NUDGE = 2e-4
_Q_OF = {"vp": "qp", "vs": "qs"}
_SLICES = 4


@dataclass(frozen=True)
class Earth:
    """Layers, the depth of the source, and the rise of ln velocity through each layer.

    In the half-space that rise is over the depth `skin`, from the given velocities at its top.
    """

    layers: LayeredModel
    sz: float
    gradient: Array
    skin: float

    def sliced(self) -> LayeredModel:
        """With each layer that has a gradient cut into uniform slices."""
        layers, counts = self.layers, np.where(self.gradient, _SLICES, 1)
        index = np.repeat(np.arange(len(layers)), counts)
        rank = np.concatenate([np.arange(count) for count in counts])
        is_deep = index == len(layers) - 1
        depth = np.where(is_deep, rank, rank + 0.5 - _SLICES / 2) / _SLICES
        columns = {each.name: getattr(layers, each.name)[index] for each in fields(layers)}
        columns["thick"] = np.where(is_deep, self.skin, columns["thick"]) / counts[index]
        for name in ("vp", "vs"):
            columns[name] = columns[name] * np.exp(self.gradient[index] * depth)
        return LayeredModel(**columns)

    def nudged(self, name: str, layer: int) -> Self:
        """A column of the layers by a share of itself, and the source by a share of the skin."""
        nudge = _NUDGE * (np.arange(len(self.layers)) == layer)
        if name == "sz":
            return replace(self, sz=self.sz + _NUDGE * self.skin)
        if name == "gradient":
            return replace(self, gradient=self.gradient + nudge)
        column = {name: getattr(self.layers, name) * (1 + nudge)}
        return replace(self, layers=replace(self.layers, **column))


@dataclass(frozen=True)
class Forward:
    """A trace for each of `offsets`, of which many may be equal. `model` sets the sampling."""

    model: LayeredModel
    offsets: Array
    wavelet: Wavelet
    options: ModelOptions

    def __getstate__(self) -> dict[str, Any]:
        """The modeller's tables are quicker to rebuild than to send to another process."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __call__(self, model: LayeredModel) -> Array:
        return self._to_time(self._response(model, self.options.sz))

    def over(self, earth: Earth) -> Array:
        self._latest[:] = earth, self._response(earth.sliced(), earth.sz)
        return self._to_time(self._latest[1])

    def derivatives(
        self, earth: Earth, wanted: Iterable[tuple[str, int]]
    ) -> Iterator[tuple[str, int, Array]]:
        """Name, layer and the traces' derivative in the sense of `Earth.nudged`, for a run each.

        Q acts only through the complex velocity, so a velocity's run gives that by ln Q too.
        """
        if not self._latest or self._latest[0] is not earth:
            self.over(earth)
        for name, layer in wanted:
            nudged = earth.nudged(name, layer)
            change = (self._response(nudged.sliced(), nudged.sz) - self._latest[1]) / _NUDGE
            yield name, layer, self._to_time(change)
            if name in _Q_OF:
                q = getattr(earth.layers, _Q_OF[name])[layer]
                yield _Q_OF[name], layer, self._to_time(change * self._velocity_by_q(q))

    @cached_property
    def _latest(self) -> list[Any]:
        """The last earth and its response."""
        return []

    @cached_property
    def _distinct(self) -> tuple[Array, Array]:
        return np.unique(self.offsets, return_inverse=True)

    @cached_property
    def _modeller(self) -> Modeller:
        receivers = Receivers(self._distinct[0])
        return Modeller(self.model, receivers, self.options, self.wavelet, margin=0.05)

    def _response(self, model: LayeredModel, sz: float) -> Array:
        self._modeller.options = replace(self.options, sz=sz)
        return self._modeller.response(model)[0, 0]

    def _to_time(self, response: Array) -> Array:
        modeller = self._modeller
        return modeller.record.to_time(response * modeller.spectrum)[self._distinct[1]]

    def _velocity_by_q(self, q: float) -> Array:
        frequencies, law = self._modeller.record.frequencies, self.options.law
        fref = self.options.fref or self.wavelet.peak_frequency
        nudged, plain = (velocity_factor(frequencies, 1 / (q * s), law, fref) for s in (1.001, 1))
        return np.log(nudged / plain) / np.log(1.001)
