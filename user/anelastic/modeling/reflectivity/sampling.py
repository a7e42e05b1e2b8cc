"""Which horizontal wavenumbers to sum, and with what weights.

A step dk repeats the source on rings 2π/dk apart, so the finest step puts the first ring out of
earshot. Beyond the slowest surface wave the response is smooth and matters only ever nearer to the
source: there, overlapping windows hand it on to grids that are each four times coarser.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from anelastic.gather import Array
from anelastic.modeling.reflectivity.kernel import Kernel
from anelastic.modeling.reflectivity.lanes import LANES
from anelastic.modeling.reflectivity.paths import ANISOTROPIC_DECAY, NEGLIGIBLE
from anelastic.modeling.reflectivity.special import add_edges
from anelastic.physics.layers import LayeredModel
from anelastic.physics.stiffness import ISOTROPIC, VTI, Stiffness

_COARSENING = 4
# A window's flank, in steps of the coarser grid: its whole span and its Gaussian width.
_FLANK, _WIDTH = 26, 3.0


@dataclass(frozen=True)
class Limits:
    """What a model asks of the sampling.

    speed: of the fastest wave. poles: the wavenumber of the slowest surface wave, a value a
    frequency. reach: likewise, the wavenumber beyond which nothing gets to a receiver.
    """

    speed: float
    poles: Array
    reach: Array

    @classmethod
    def of(cls, kernel: Kernel) -> Self:
        stiffness, paths = kernel.stiffness, kernel.paths
        body = np.abs(kernel.omega)[:, None] * kernel.slowest
        rate = np.where(stiffness.symmetry >= VTI, ANISOTROPIC_DECAY, 1.0)
        reach = np.zeros(len(body))
        for start, stop in zip(paths.bounds[:-1], paths.bounds[1:], strict=True):
            for nearest in start + np.flatnonzero(paths.receiver[start:stop] >= 0)[:1]:
                layers = paths.layer[start:nearest]
                lengths = paths.thick[start:nearest] * rate[layers]
                reach = np.maximum(reach, _reach(body[:, layers], lengths))
        return cls(
            kernel.fastest.max(), np.minimum(_poles(stiffness, kernel.model, body), reach), reach
        )

    def cover(self, other: Self) -> bool:
        is_wider = (self.poles >= other.poles) & (self.reach >= other.reach)
        return self.speed >= other.speed and bool(is_wider.all())

    def widened(self, factor: float) -> Self:
        return type(self)(self.speed * factor, self.poles * factor, self.reach * factor)


def _poles(stiffness: Stiffness, model: LayeredModel, body: Array) -> Array:
    """A bound on the wavenumbers of surface and guided waves."""
    is_plain = ((stiffness.symmetry == ISOTROPIC) & (model.vs < 0.7 * model.vp)).all()
    poles = body.max(axis=1) / (0.85 if is_plain else 0.65)
    # A plate on a fluid flexes, and a crack breathes, ever more slowly as frequency falls.
    for plate in np.flatnonzero((model.vs[:-1] > 0) & (model.vs[1:] == 0)):
        thinnest = min(model.thick[plate], model.thick[plate + 1] or np.inf)
        poles += (24 * body[:, plate : plate + 3 : 2].max(axis=1) ** 2 / thinnest**3) ** 0.2
    return poles


def _reach(body: Array, lengths: Array) -> Array:
    """Where Σ length·√(k² − body²) becomes negligible, by bisection."""
    if lengths.sum() == 0:
        return np.full(len(body), np.inf)
    low, high = np.zeros(len(body)), body.max(axis=1) + NEGLIGIBLE / lengths.sum()
    for _ in range(10):
        middle = (low + high) / 2
        is_past = np.sqrt(np.maximum(middle[:, None] ** 2 - body**2, 0)) @ lengths > NEGLIGIBLE
        low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
    return high


@dataclass(frozen=True)
class Band:
    """LANES neighbouring wavenumbers of one grid, and the frequencies that need them.

    `edges` are where the grid's window rises and falls, a value for each of those frequencies.
    """

    wavenumbers: Array
    step: float
    is_finest: bool
    frequencies: slice
    edges: tuple[Array, Array]

    def window(self) -> Array:
        """Shape (frequency, lane)."""
        weights = np.zeros((len(self.edges[1]), LANES))
        edges = [(self.edges[1], _COARSENING * self.step, 1.0), (self.edges[0], self.step, -1.0)]
        for start, step, height in edges[: 2 - self.is_finest]:
            add_edges(weights, self.wavenumbers, start + _FLANK / 2 * step, _WIDTH * step, height)
        return weights

    @property
    def radius(self) -> float:
        """The band adds nothing at larger offsets."""
        return np.inf if self.is_finest else np.pi / self.step


def finest_step(limits: Limits, duration: float, farthest: float) -> float:
    return 2 * np.pi / (farthest + max(limits.speed * duration, farthest))


def bands(limits: Limits, step: float, nearest: float) -> Iterator[Band]:
    """`nearest` is the smallest offset whose near field is to be resolved."""
    rise, fall, is_finest = np.zeros_like(limits.poles), limits.poles, True
    while np.pi / step > nearest and (rise < limits.reach).any():
        end = fall + _FLANK * _COARSENING * step
        last = np.where(rise < limits.reach, np.minimum(end, limits.reach), -1.0)
        for first in range(int(rise.min() / step), int(last.max() / step) + 1, LANES):
            wavenumbers = step * (first + np.arange(LANES))
            needing = np.flatnonzero((rise < wavenumbers[-1]) & (last > wavenumbers[0]))
            if len(needing):
                span = slice(needing[0], needing[-1] + 1)
                yield Band(wavenumbers, step, is_finest, span, (rise[span], fall[span]))
        rise, fall, step, is_finest = fall, end, _COARSENING * step, False
