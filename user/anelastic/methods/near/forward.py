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
TRENDS = ("gradient", "vp gradient")
PROFILE = ("gradient", "bend", "ripple", "vp gradient", "vp bend", "vp ripple", "warp")
# Over the slices of a layer: a straight rise of 1, and the shapes that are orthogonal to it.
_SHAPES = np.array([[-3, -1, 1, 3], [-2, 2, 2, -2], [-1, 3, -3, 1]]) / 8
_SLICES = _SHAPES.shape[1]
HIGHEST_VS = 0.8  # as a share of Vp, short of a negative bulk modulus


@dataclass(frozen=True)
class Earth:
    """Layers, the depth of the source, and how velocity varies within each layer.

    `profile` has a row for each name in PROFILE and a column a layer: three shapes of both ln
    velocities about the layer's mean, the same of ln Vp alone, as at a water table, and the rise of
    ln thickness from slice to slice. In the half-space the slices span the depth `skin`, and the
    given velocities are those at its top.
    """

    layers: LayeredModel
    sz: float
    profile: Array
    skin: float

    def sliced(self) -> LayeredModel:
        """With each layer that has a profile cut into uniform slices."""
        layers, counts = self.layers, np.where(self.profile.any(axis=0), _SLICES, 1)
        index = np.repeat(np.arange(len(layers)), counts)
        rank = np.concatenate([np.arange(count) for count in counts])
        is_deep = index == len(layers) - 1
        shares = np.exp(self.profile[-1, index] * _SHAPES[0, rank])
        shares /= np.bincount(index, shares)[index]

        def factor(shapes: Array) -> Array:
            rise = (shapes[:, index] * _SHAPES[:, rank]).sum(axis=0)
            return np.exp(
                rise - np.bincount(index, rise * np.where(is_deep, rank == 0, shares))[index]
            )

        both, vp_alone = map(factor, np.split(self.profile[:-1], 2))
        columns = {each.name: getattr(layers, each.name)[index] for each in fields(layers)}
        columns["thick"] = np.where(is_deep, self.skin, columns["thick"]) * shares
        columns["vp"] = columns["vp"] * both * vp_alone
        highest = np.maximum(HIGHEST_VS, layers.vs / layers.vp)[index] * columns["vp"]
        columns["vs"] = np.minimum(columns["vs"] * both, highest)
        return LayeredModel(**columns)

    def nudged(self, name: str, layer: int) -> Self:
        """A column of the layers by a share of itself, and the source by a share of the skin."""
        nudge = _NUDGE * (np.arange(len(self.layers)) == layer)
        if name == "sz":
            return replace(self, sz=self.sz + _NUDGE * self.skin)
        if name in PROFILE:
            return replace(self, profile=self.profile + np.outer(np.equal(PROFILE, name), nudge))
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
