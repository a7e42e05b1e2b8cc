"""One model, made ready for the compiled response."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.modeling.reflectivity import stack
from anelastic.modeling.reflectivity.lanes import LANES
from anelastic.modeling.reflectivity.paths import (
    ALONG_X,
    ALONG_Y,
    PRESSURE,
    WATER_PRESSURE,
    Problem,
    barriers,
    trace_paths,
)
from anelastic.modeling.reflectivity.series import Series
from anelastic.modeling.reflectivity.survey import ModelOptions, Receivers
from anelastic.physics.layers import LayeredModel
from anelastic.physics.stiffness import FLUID, ORTHORHOMBIC, Stiffness

# Without any loss, a plane wave at exactly a critical slowness is singular.
_LEAST_LOSS = 1e-9
# Frequencies times layers whose moduli are computed once for all bands.
_MOST_KEPT = 2**17


class Kernel:
    """The response in frequency and horizontal slowness.

    Angles count clockwise from an axis x, whose azimuth `north` is chosen to lie in a mirror plane
    where there is one. `factor` gives the complex velocity factor by frequency and 1/Q, and
    `period` is the wavelet's.
    """

    def __init__(
        self,
        model: LayeredModel,
        receivers: Receivers,
        options: ModelOptions,
        frequencies: Array,
        factor: Callable[[Array], Array],
        period: float,
    ) -> None:
        self.stiffness = stiffness = Stiffness.of(model)
        self.omega = 2 * np.pi * frequencies
        self.depths, self.depth_index = np.unique(receivers.depths, return_inverse=True)
        self.paths = trace_paths(model, options.sz, self.depths, options.free)
        self._barriers = (
            np.full(len(self.paths.layer), np.inf)
            if options.multiples
            else barriers(model, self.paths, period)
        )
        self.model, self._options = model, options
        self._factors = factor(stiffness.losses[0] + _LEAST_LOSS)
        self._bound_speeds()
        axes = list(model.azimuth[stiffness.symmetry == ORTHORHOMBIC])
        self.is_azimuthal = bool(axes)
        self._is_odd = options.source == "hforce"
        axes = [options.sazimuth] * self._is_odd + axes
        self.is_axisymmetric = not axes
        self.north = float((axes or receivers.bearings)[0])
        self._is_mirrored = bool(
            (np.abs(np.sin(np.radians(2 * (np.array(axes) - self.north)))) < 1e-9).all()
        )

    def _bound_speeds(self) -> None:
        """`slowest`, a slowness by frequency and layer, and `fastest`, a speed by layer."""
        lossiest = self.stiffness.losses[1].max(axis=1)
        for layer in np.flatnonzero(self._factors.real.min(axis=0)[lossiest] < 0.05)[:1]:
            raise InputError(
                f"layer {layer + 1}: Q is too low for this law, whose velocity falls to zero; "
                "use law=kjartansson"
            )
        slowest, fastest = self.stiffness.speeds
        sizes = np.abs(self._factors)
        self.slowest = np.take(np.maximum(1 / sizes, 1), lossiest, axis=1) / slowest
        group = 1 + self.stiffness.invq.max(axis=1) / 2
        self.fastest = fastest * sizes.max(axis=0, initial=1)[lossiest] * group

    def _moduli(self, rows: slice | Array) -> Array:
        if len(self.omega) * len(self.model) < _MOST_KEPT:
            return self._all_moduli[rows]
        return self.stiffness.complex_moduli(self._factors[rows])

    @cached_property
    def _all_moduli(self) -> Array:
        return self.stiffness.complex_moduli(self._factors)

    def series(self, channel: int) -> Series:
        is_odd = self._is_odd != (channel in (ALONG_X, ALONG_Y))
        if not self._is_mirrored:
            return Series(is_odd, True, True)
        return Series(is_odd, channel != ALONG_Y, channel == ALONG_Y)

    def evaluator(self, channels: Sequence[int]) -> Callable[..., Array]:
        """A function of (frequency slice, slowness, weights, angles), as in `stack.respond`."""
        model, options, symmetry = self.model, self._options, self.stiffness.symmetry
        kinds = np.tile(np.array(channels, np.int64), (len(self.depths), 1))
        # A hydrophone on the sea bed is in the water.
        beside = [model.layer_at(self.depths * share) for share in (1, 1 - 1e-6)]
        is_wet = (symmetry[beside] == FLUID).any(axis=0)
        kinds[(kinds == PRESSURE) & is_wet[:, None]] = WATER_PRESSURE
        problem = Problem(
            model.rho,
            symmetry,
            np.radians(model.azimuth - self.north),
            *self.paths,
            self._barriers,
            kinds,
            ("explosion", "force", "hforce").index(options.source),
            2 if self.is_axisymmetric else 3,
        )

        def evaluate(rows: slice | Array, slowness: Array, weights: Array, angles: Array) -> Array:
            out = np.zeros((len(channels), len(slowness), len(kinds), 2, len(angles), LANES))
            shapes = stack.WORK_SHAPE, stack.MODES_SHAPE, (len(problem.layer), *stack.SLAB_SHAPE)
            tables = self.omega[rows], self._moduli(rows), self.slowest[rows]
            stack.respond(problem, *tables, slowness, weights, angles, out, *map(_aligned, shapes))
            return out

        return evaluate


def _aligned(shape: tuple[int, ...]) -> Array:
    """Complex scratch space that starts on a cache line."""
    count = math.prod(shape)
    memory = np.empty(count + 4, complex)
    return memory[-memory.__array_interface__["data"][0] % 64 // 16 :][:count].reshape(shape)
