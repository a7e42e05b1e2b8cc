"""How well modelled energies explain the recorded ones, given what is unknown about the recording.

In each cell, recorded energy = scale(shot, part) · gain(trace) · modelled + noise(trace, part).
The logarithms of these three are the nuisances: they are fitted, but are of no interest.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from anelastic.estimate.near.band import PARTS
from anelastic.estimate.near.cells import Cells
from anelastic.gather import Array

_TAILS = 5.0  # degrees of freedom of the Student distribution that residuals are taken to follow
_LEAST_SCATTER = 0.01
_NOISE_DOUBT = 5.0


@dataclass(frozen=True)
class Comparison:
    """A value for each cell in use: ln(recorded/predicted), and the shares of the prediction."""

    residual: Array
    signal: Array
    noise: Array
    total: Array


class Misfit:
    """Holds the nuisances and the weights, which `settle` adapts to a set of modelled energies.

    scatter: of the residuals, beyond what noise explains. coupling: the scatter of the gains.
    redundancy: how many neighbouring traces tell no more than one, as their residuals are alike.
    """

    def __init__(self, cells: Cells, modelled: Array, traces: Array | bool = True) -> None:
        is_used = cells.is_used & np.reshape(traces, (-1, 1))
        self.used = np.broadcast_to(is_used, cells.recorded.shape)
        self._by_offset = np.argsort(cells.matching.recorded.positions, kind="stable")
        part, self.trace, window = np.nonzero(self.used)
        shots, count = cells.matching.shots, len(cells.centres)
        self._scales = PARTS * (shots.max() + 1)
        self._gains = slice(self._scales, self._scales + count)
        self._columns = np.stack(
            [
                PARTS * shots[self.trace] + part,
                self._gains.start + self.trace,
                self._gains.stop + count * part + self.trace,
            ]
        )
        self._recorded = cells.recorded[self.used]
        self._exposure = cells.exposure[self.trace, window]
        self._freedom = cells.freedom.ravel()[part]
        self._loudest = cells.recorded.max(axis=2)[part, self.trace]

        levels = np.where(cells.exposure > 0.3, cells.recorded / (cells.exposure + 1e-9), np.inf)
        rank = ((cells.exposure > 0.3).sum(axis=1) // 6)[None, :, None]
        quiet = np.take_along_axis(np.sort(levels), rank, 2)[..., 0]
        quiet = np.clip(2 * quiet, 1e-7 * cells.recorded.max(axis=2), cells.recorded.max())
        self._prior = np.append(np.zeros(self._gains.stop), np.log(quiet + 1e-30))
        self.nuisances = self._prior.copy()
        self.scatter, self.coupling, self.redundancy = 0.7, 0.5, 1.0
        self._floor = self._variance = self._bias = np.zeros(len(part))
        self._start_scales(modelled)

    def _start_scales(self, modelled: Array) -> None:
        ratio = np.log((self._recorded + 1e-30) / (modelled[self.used] + 1e-300))
        is_loud = self._recorded > 0.3 * self._loudest
        for column in np.unique(self._columns[0, is_loud]):
            self.nuisances[column] = np.median(ratio[is_loud & (self._columns[0] == column)])
        self._weigh(modelled)

    def compare(self, modelled: Array) -> Comparison:
        scale, gain, level = self.nuisances[self._columns]
        signal, noise = np.exp(scale + gain) * modelled[self.used], np.exp(level) * self._exposure
        total = signal + noise + self._floor
        residual = np.log((self._recorded + self._floor) / total) + self._bias
        return Comparison(residual, signal / total, noise / total, total)

    def cost(self, modelled: Array) -> float:
        """Minus twice the log-likelihood, at the present weights."""
        squares = self.compare(modelled).residual ** 2 / self._variance
        penalty = self._precision @ (self.nuisances - self._prior) ** 2
        return float((_TAILS + 1) * np.log1p(squares / _TAILS).sum() / self.redundancy + penalty)

    def settle(self, modelled: Array, reweigh: bool = True, rounds: int = 3) -> float:
        """Fit the nuisances, and return the cost."""
        for _ in range(rounds):
            system = self.linearise(modelled, np.empty((0, *modelled.shape)))
            step = np.clip(system.nuisance_step(), -1.5, 1.5)
            self.nuisances = self.nuisances + step
            if reweigh:
                self._estimate_scatter(modelled)
                self._weigh(modelled)
        return self.cost(modelled)

    def linearise(self, modelled: Array, changes: Array) -> "Linearised":
        """`changes` holds the derivative of `modelled` by each parameter of interest."""
        from scipy.sparse import csr_array

        now = self.compare(modelled)
        weights = (_TAILS + 1) / (_TAILS * self._variance + now.residual**2) / self.redundancy
        rows = np.tile(np.arange(len(weights)), len(self._columns))
        values = np.concatenate([now.signal, now.signal, now.noise])
        shape = (len(weights), len(self.nuisances))
        by_nuisance = csr_array((values, (rows, self._columns.ravel())), shape)
        factor = np.exp(self.nuisances[self._columns[:2]].sum(axis=0)) / now.total
        pull = self._precision * (self._prior - self.nuisances)
        slopes = (changes[:, self.used] * factor).T
        return Linearised(slopes, by_nuisance, now.residual, weights, self._precision, pull)

    def _redundancy(self, now: Comparison) -> float:
        scores = np.zeros(self.used.shape)
        scores[self.used] = now.signal * np.clip(now.residual / np.sqrt(self._variance), -3, 3)
        scores = scores[:, self._by_offset]
        likeness = np.clip(
            (scores[:, 1:] * scores[:, :-1]).sum() / ((scores**2).sum() + 1e-30), 0, 0.9
        )
        return float((1 + likeness) / (1 - likeness))

    @property
    def gains(self) -> Array:
        """Of each trace's energy."""
        return np.exp(self.nuisances[self._gains])

    @property
    def _precision(self) -> Array:
        precision = np.full(len(self._prior), _NOISE_DOUBT**-2)
        precision[: self._scales], precision[self._gains] = 1e-6, self.coupling**-2
        return precision

    def _weigh(self, modelled: Array) -> None:
        # The worse the model fits, the less it can be trusted with the faint parts of a trace.
        self._floor = self._loudest * np.clip(0.03 * self.scatter**2, 1e-5, 0.02) + 1e-30
        by_noise = self._noise_variance(self.compare(modelled))
        self._variance = by_noise + self.scatter**2
        self._bias = by_noise / 2 + by_noise**2 / 12  # the mean of a logarithm is too low by this

    def _noise_variance(self, now: Comparison) -> Array:
        return now.noise * (2 * now.signal + now.noise) / self._freedom

    def _estimate_scatter(self, modelled: Array) -> None:
        now = self.compare(modelled)
        by_noise = self._noise_variance(now)
        trials = np.geomspace(_LEAST_SCATTER, 3, 40)[:, None]
        variance = by_noise + trials**2
        weights = now.signal**2 / variance
        is_inside = now.residual**2 < variance
        is_enough = (weights * is_inside).sum(axis=1) >= 0.66 * weights.sum(axis=1)
        self.scatter = float(trials[is_enough.argmax() if is_enough.any() else -1, 0])
        gains = self.nuisances[self._gains]
        known = (
            np.bincount(self.trace, now.signal**2 / self._variance, len(gains)) / self.redundancy
        )
        measured = (known / (known + self.coupling**-2)).sum() + 1e-9
        # Only jumps between neighbours count as coupling: a trend with offset belongs to Q.
        jumps = np.diff(gains[self._by_offset][known[self._by_offset] > 0])
        self.coupling = float(np.clip(np.sqrt(jumps @ jumps / 2 / measured), _LEAST_SCATTER, 3))
        self.redundancy = self._redundancy(now)


@dataclass(frozen=True)
class Linearised:
    """Weighted least squares in the parameters of interest and the nuisances, which have a prior."""

    slopes: Array
    by_nuisance: Any
    residual: Array
    weights: Array
    precision: Array
    pull: Array

    def nuisance_step(self) -> Array:
        return self.reduce()[2][:, 0]

    def reduce(self, keep: Array | float = 1.0) -> tuple[Array, Array, Array]:
        """Normal matrix and right side with the nuisances eliminated, from the cells in `keep`.

        The third array gives the nuisances' step as its product with (1, −step).
        """
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        weights = self.weights * keep
        weighted = self.by_nuisance.T @ diags_array(weights)
        dense = np.column_stack([self.residual, self.slopes])
        coupled = weighted @ dense
        coupled[:, 0] += self.pull
        inner = (weighted @ self.by_nuisance + diags_array(self.precision)).tocsc()
        response = splu(inner, permc_spec="MMD_AT_PLUS_A").solve(coupled)
        reduced = (dense.T * weights) @ dense - coupled.T @ response
        return reduced[1:, 1:], reduced[1:, 0], response
