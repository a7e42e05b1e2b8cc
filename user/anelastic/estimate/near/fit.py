"""All layers together, by Gauss-Newton steps from a coarse scan."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.errors import InputError
from anelastic.estimate.near.cells import Cells
from anelastic.estimate.near.matching import Matching
from anelastic.estimate.near.misfit import Linearised, Misfit
from anelastic.estimate.near.options import NearOptions
from anelastic.estimate.near.unknowns import Unknowns
from anelastic.gather import Array
from anelastic.modeling.reflectivity.survey import Progress
from anelastic.physics.layers import LayeredModel

_COARSE_QS = (6.0, 15.0, 40.0, 100.0)
# Share of the offsets, hold on Q and most rounds. Wrong velocities put far arrivals into the wrong
# windows, where Q would be bent to explain them, so the near offsets come first.
_STAGES = ((0.3, 100.0, 3), (1.0, 1.0, 12))
_STEPS_A_ROUND = 3
_BLOCKS = 8
_MOST_SHOTS_BY_TRACES = 250_000  # memory grows with this product


@dataclass(frozen=True)
class Fit:
    """`errors` and `departures` have shape (column, layer), with the columns of `Unknowns`.

    errors: relative. departures: from the given model, in units of its stated uncertainty.
    delays: of each shot, in s. `modelled` and `misfit` are for the cells.
    """

    model: LayeredModel
    errors: Array
    departures: Array
    delays: Array
    has_settled: bool
    cells: Cells
    modelled: Array
    misfit: Misfit


def fit_layers(
    matching: Matching, options: NearOptions, progress: Progress = lambda items, *_: items
) -> Fit:
    shots, traces = len(matching.shot_times), len(matching.shots)
    if shots * traces > _MOST_SHOTS_BY_TRACES:
        raise InputError(
            f"{shots} shots with {traces} traces in all are too many for one fit; "
            f"take up to {int((_MOST_SHOTS_BY_TRACES * shots / traces) ** 0.5)} at a time"
        )
    search = _Search(matching, options)
    for share, hold, rounds in _STAGES:
        search.begin(share, hold)
        has_settled = any(search.round() for _ in progress(range(rounds), rounds, "rounds"))
    unknowns, values = search.unknowns, search.values

    def by_layer(vector: Array) -> Array:
        return vector[: unknowns.of_shots.start].reshape(-1, len(matching.model))

    return Fit(
        unknowns.model(values),
        by_layer(search.errors()),
        by_layer(values / unknowns.doubt),
        values[unknowns.of_shots] / matching.band.centre,
        has_settled,
        search.cells,
        search.modelled,
        search.misfit,
    )


class _Search:
    def __init__(self, matching: Matching, options: NearOptions) -> None:
        self.matching, self.cells = matching, Cells(matching, options)
        start = self._coarse_scan(options.ratio)
        self.unknowns = Unknowns(start, len(matching.shot_times), options)
        self.values = np.zeros(len(self.unknowns.doubt))
        self._move_to(self.values, self._spectra(self.values))
        self._slopes = np.empty(0)

    def begin(self, share: float, hold: float) -> None:
        """Go on with the nearest `share` of the offsets, and this hold on Q."""
        offsets = self.matching.recorded.positions
        is_near = offsets <= max(np.quantile(offsets, share), np.unique(offsets)[:_BLOCKS][-1])
        self.misfit = Misfit(self.cells, self.modelled, is_near)
        self.misfit.settle(self.modelled)
        self._prior = self.unknowns.precision(hold)

    def round(self) -> bool:
        """New derivatives, and as many steps as they are good for. True if nothing is left to gain."""
        self._differentiate()
        for count in range(_STEPS_A_ROUND):
            if self._step() < 1:
                return count == 0
        return False

    def errors(self) -> Array:
        """The larger of the formal error and that from leaving out one range of offsets at a time.

        Neither lets the hold on Q count as knowledge. The uncertainty of all else is in both.
        """
        system = self._system()
        normal = system.reduce()[0]
        formal = np.diag(np.linalg.inv(normal + self.unknowns.precision(0)))
        rank = np.unique(self.matching.recorded.positions, return_inverse=True)[1]
        rank = rank[self.misfit.trace]
        # Each range holds as much signal as the others, however far the noise reaches in.
        signal = np.bincount(rank, self.misfit.compare(self.modelled).signal ** 2) + 1e-9
        blocks = ((np.cumsum(signal) - signal / 2) / signal.sum() * _BLOCKS).astype(int)[rank]
        steps = [self._solve(*system.reduce(blocks != out)[:2]) for out in np.unique(blocks)]
        return np.sqrt(np.maximum(formal, (len(steps) - 1) * np.var(steps, axis=0)))

    def _coarse_scan(self, ratio: float) -> LayeredModel:
        matching, costs, models = self.matching, [], []
        for qs in _COARSE_QS:
            models.append(replace(matching.model, qp=np.array(ratio * qs), qs=np.array(qs)))
            spectra = matching.spectra(matching.forward(models[-1]))
            energies = self.cells.energy(self.cells.split(spectra))
            costs.append(Misfit(self.cells, energies).settle(energies, reweigh=False))
        return models[int(np.argmin(costs))]

    def _spectra(self, values: Array, traces: Array | None = None) -> Array:
        matching = self.matching
        if traces is None:
            traces = matching.forward(self.unknowns.model(values))
        delays = values[self.unknowns.of_shots][matching.shots] / matching.band.centre
        return matching.spectra(traces, delays)

    def _move_to(self, values: Array, spectra: Array) -> None:
        self.values, self._traces = values, spectra
        self.modelled = self.cells.energy(self.cells.split(spectra))

    def _differentiate(self) -> None:
        matching, unknowns = self.matching, self.unknowns
        parts = self.cells.split(self._traces)
        self._slopes = np.zeros((len(self.values), *self.modelled.shape), np.float32)
        for column, layer, change in matching.forward.derivatives(unknowns.model(self.values)):
            spectra = self._spectra(self.values, change)
            self._slopes[unknowns.index(column, layer)] = self._relative(parts, spectra)
        later = self._traces * (-2j * np.pi * matching.frequency / matching.band.centre)
        is_own = matching.shots == np.arange(len(matching.shot_times))[:, None]
        self._slopes[unknowns.of_shots] = self._relative(parts, later) * is_own[:, None, :, None]

    def _relative(self, parts: Array, spectra: Array) -> Array:
        return self.cells.change(parts, spectra) / (self.modelled + 1e-12 * self.modelled.max())

    def _system(self) -> Linearised:
        return self.misfit.linearise(self.modelled, self._slopes * self.modelled)

    def _solve(self, normal: Array, gradient: Array, damping: float = 0.0) -> Array:
        left = normal + self._prior + np.diag(damping / self.unknowns.reach**2)
        return np.linalg.solve(left, gradient - self._prior @ self.values)

    def _objective(self) -> float:
        return self.misfit.cost(self.modelled) + float(self.values @ self._prior @ self.values)

    def _step(self) -> float:
        """Move downhill, within a trust region that shrinks until it succeeds; returns the gain."""
        misfit, unknowns = self.misfit, self.unknowns
        normal, gradient, response = self._system().reduce()
        before = self._objective()
        kept, radius = (self.values, self._traces, misfit.nuisances), 1.0
        for _ in range(3):
            for damping in (0, *np.geomspace(0.1, 1e9, 41)):
                step = self._solve(normal, gradient, damping)
                if (size := np.abs(step / unknowns.reach).max()) <= radius:
                    break
            self._move_to(self.values + step, self._spectra(self.values + step))
            misfit.nuisances = kept[2] + np.clip(response @ np.append(1, -step), -1.5, 1.5)
            misfit.settle(self.modelled, reweigh=False, rounds=1)
            if (gain := before - self._objective()) > 0:
                misfit.settle(self.modelled, rounds=2)
                return gain
            self._move_to(*kept[:2])
            misfit.nuisances, radius = kept[2], size / 3
        return 0.0
