"""The paper's search: error surfaces over a grid of Qp and Qs, one layer after another."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.near.curves import WAVES
from anelastic.methods.near.matching import Matching
from anelastic.methods.near.options import ScanOptions
from anelastic.physics.layers import LayeredModel

Row = Sequence[LayeredModel]
Mapper = Callable[[Callable[[Row], Array], Sequence[Row]], Iterable[Array]]
_WEAK_LOSS = 1000.0
_NEARLY_AS_GOOD = 1.05


@dataclass(frozen=True)
class ErrorSurface:
    """`errors` has shape (Qs, Qp), with `grid` along both."""

    grid: Array
    errors: Array

    @property
    def minimum(self) -> tuple[float, float]:
        """Qp and Qs."""
        row, column = np.unravel_index(self.errors.argmin(), self.errors.shape)
        return self.grid[column], self.grid[row]

    @property
    def is_resolved(self) -> Array:
        """For Qp and Qs: whether the values that fit nearly as well lie within a factor of two."""
        is_close = self.errors <= _NEARLY_AS_GOOD * self.errors.min()
        ranges = (self.grid[is_close.any(axis=axis)] for axis in (0, 1))
        return np.array([q[-1] <= 2 * q[0] and q[-1] < self.grid[-1] for q in ranges])

    @property
    def valley(self) -> tuple[Array, Array]:
        """Qp and Qs along the floor: the best of the sharper one for each value of the other."""
        best_qp, best_qs = (self.grid[self.errors.argmin(axis=axis)] for axis in (1, 0))
        if np.ptp(self.errors.min(axis=0)) >= np.ptp(self.errors.min(axis=1)):
            return best_qp, self.grid
        return self.grid, best_qs

    def intersection(self, ratio: float) -> tuple[float, float]:
        """Where the valley meets Qp = ratio·Qs; beyond the grid it is taken to run straight on."""
        qp, qs = self.valley
        miss = qp - ratio * qs
        for at in np.flatnonzero(miss[:-1] * miss[1:] <= 0)[:1]:
            share = miss[at] / ((miss[at] - miss[at + 1]) or 1)
            found = qs[at] + share * (qs[at + 1] - qs[at])
            return ratio * found, found
        end = np.abs(miss).argmin()
        found = qp[end] / ratio if np.array_equal(qs, self.grid) else qs[end]
        return ratio * found, found


def log_ratio_error(recorded: Array, modelled: Array, alpha: Array) -> Array:
    """The paper's E for the P curves and for the S curves; E for both is their sum."""
    by_layer = np.nansum(np.abs(np.log(recorded / modelled)), axis=(0, 3))
    return by_layer @ alpha / len(alpha)


def scan_layer(
    matching: Matching, model: LayeredModel, layer: int, options: ScanOptions, mapper: Mapper = map
) -> dict[str, ErrorSurface]:
    """The surfaces "p", "s" and "both" of a layer counted from 0; the others keep their Q."""
    alpha = options.layer_weights(model)
    if not np.isfinite(matching.recorded_curves[:, :, alpha > 0]).any():
        raise InputError("no window along the model's curves lies within the record")
    grid = options.grid
    # A task is a row of models, so that a worker prepares its modeller only once for many.
    rows = [[with_q(model, layer, qp, qs) for qp in grid] for qs in grid]
    by_wave = np.stack(list(mapper(partial(row_errors, matching, alpha), rows)), axis=1)
    surfaces = dict(zip(WAVES, by_wave, strict=True)) | {"both": by_wave.sum(axis=0)}
    return {name: ErrorSurface(grid, each) for name, each in surfaces.items()}


def row_errors(matching: Matching, alpha: Array, models: Row) -> Array:
    """Shape (wave, model)."""
    curves = map(matching.modelled_curves, models)
    return np.transpose([log_ratio_error(matching.recorded_curves, each, alpha) for each in curves])


def strip_layers(
    matching: Matching, options: ScanOptions, mapper: Mapper = map
) -> tuple[LayeredModel, Array]:
    """Q of the layers from the top, and flags of shape (wave, layer)."""
    model = with_weak_loss(matching.model)
    flags = np.full((len(WAVES), len(model)), Flag.UNRESOLVED.value)
    for layer in range(np.flatnonzero(options.layer_weights(model))[-1] + 1):
        surface = scan_layer(matching, model, layer, options, mapper)[options.waves]
        resolved = surface.is_resolved
        best = surface.intersection(options.ratio) if resolved.sum() == 1 else surface.minimum
        model = with_q(model, layer, *best)
        if resolved.any():
            flags[:, layer] = np.where(resolved, Flag.GOOD, Flag.ASSUMED)
    return model, flags


def with_q(model: LayeredModel, layer: int, qp: float, qs: float) -> LayeredModel:
    is_layer = np.arange(len(model)) == layer
    return replace(model, qp=np.where(is_layer, qp, model.qp), qs=np.where(is_layer, qs, model.qs))


def with_weak_loss(model: LayeredModel) -> LayeredModel:
    """The paper's Q of 1000 wherever the model gives none."""
    qp, qs = (np.where(np.isfinite(q), q, _WEAK_LOSS) for q in (model.qp, model.qs))
    return replace(model, qp=qp, qs=qs)
