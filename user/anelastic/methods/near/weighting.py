"""How far the energy of each cell may be from the prediction, and so what weight it has."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from anelastic.gather import Array
from anelastic.methods.near.air import AirWave
from anelastic.methods.near.cells import Cells
from anelastic.methods.near.recording import Prediction
from anelastic.stats.misfit import Misfit
from anelastic.stats.robust import robust_weights


class Spread(NamedTuple):
    """share: of the energy around a cell, that scattering brings to it.
    scatter: the deviation of ln energy that neither noise nor scattering explains.
    """

    share: float = 0.0
    scatter: float = 1.0


_MODELLER_ERROR = 0.002
_CHOICES = (
    np.r_[0, np.geomspace(1e-6, 0.3, 19)],
    np.geomspace(_MODELLER_ERROR, 3, 40),
)
_LOUDNESSES = np.r_[0, np.geomspace(3e-7, 1, 14)]
_SCANNED_TRACES, _AIR_REACH = 24, 4


class _Energies(NamedTuple):
    """Of some cells. `left` is the share of a residual's variance that the fit has not taken up."""

    signal: Array
    noise: Array
    around: Array
    recorded: Array
    freedom: Array
    beat: Array
    left: Array

    def at(self, where: Array) -> "_Energies":
        return _Energies(*(each.ravel()[where] for each in self))

    def compare(
        self, share: Array | float, scatter: Array | float, air: Array
    ) -> tuple[Array, ...]:
        """-ln likelihood, the observed ln energy, the size of its residual, and its variance."""
        from scipy.special import digamma

        random = share * self.around + air + self.noise
        total = self.signal + random
        # Random waves make the energy a noncentral χ², here taken as a gamma variate.
        by_chance = (2 * self.beat * self.signal + random / self.freedom) * random / total**2
        shape = 1 / np.maximum(by_chance, 1e-9)
        variance = 1 / shape + 1 / (2 * shape**2) + 1 / (6 * shape**3) + scatter**2
        observed = np.log(self.recorded + 1e-3 * self.noise) + np.log(shape) - digamma(shape)
        sizes = np.abs(observed - np.log(total)) / np.sqrt(self.left)
        # Laplace's likelihood, which a few wild cells do not sway.
        cost = sizes * np.sqrt(np.pi / 2 / variance) + np.log(variance) / 2
        return cost, observed, sizes, variance


@dataclass(frozen=True)
class Weighting:
    """observed: ln recorded energy, raised by what the logarithm of a random energy loses.

    scattered: the energy of the waves that no layered model has. air: that of the air wave.
    """

    observed: Array
    weights: Array
    scattered: Array
    air: Array
    spread: Spread
    energies: _Energies

    @classmethod
    def of(
        cls, cells: Cells, prediction: Prediction, start: Spread, leverage: Array, air: Array
    ) -> Self:
        """Each part of the spread in turn goes from `start` to its likeliest value.

        `leverage` is the share of each residual's variance that the fit has taken up.
        """
        is_used = cells.is_used
        energies = _Energies(
            *np.broadcast_arrays(
                prediction.signal,
                prediction.noise,
                cells.around,
                cells.recorded,
                cells.freedom,
                cells.beat,
                1 - np.minimum(leverage, 0.9),
            )
        )
        used, heard = energies.at(np.flatnonzero(is_used)), air[is_used]
        best = [np.array(each) for each in start]
        for at, choices in enumerate(_CHOICES):
            best[at] = choices[:, None]
            best[at] = choices[used.compare(best[0], best[1], heard)[0].sum(axis=1).argmin()]
        spread = Spread(*map(float, best))
        _, logarithms, sizes, variance = used.compare(*spread, heard)
        observed, weights = np.zeros((2, *is_used.shape))
        observed[is_used] = logarithms
        weights[is_used] = robust_weights(lambda _: sizes, 1 / variance)
        return cls(observed, weights, spread.share * cells.around, air, spread, energies)

    def total(self, prediction: Prediction) -> Array:
        return prediction.total + self.scattered + self.air

    def residual(self, prediction: Prediction) -> Array:
        return np.sqrt(self.weights) * (self.observed - np.log(self.total(prediction)))

    def likeliest_air(self, wave: AirWave) -> tuple[float, Array]:
        """Its speed and its energy in each cell, or NaN and none if a test finds no air wave."""
        traces, air = np.arange(len(self.air)), np.zeros_like(self.air)
        few = traces[:: math.ceil(len(traces) / _SCANNED_TRACES)]
        costs = self._air_costs(*wave.energy(wave.slownesses, few, 1), _LOUDNESSES[::2])
        best = wave.slownesses[[costs.min(axis=0).sum(axis=1).argmin()]]
        # Its faint tails still beat with the surface waves.
        where, energy = wave.energy(best, traces, _AIR_REACH)
        costs = self._air_costs(where, energy, _LOUDNESSES)[:, 0]
        if not Misfit(-2 * costs.min(axis=0).sum(), costs.shape[1] + 1).is_significant:
            return math.nan, air
        np.add.at(air.ravel(), where, _LOUDNESSES[costs.argmin(axis=0), None] * energy)
        return 1 / best.item(), air

    def _air_costs(self, where: Array, energy: Array, loudnesses: Array) -> Array:
        """Beside that of no air wave, shape (loudness, slowness, part)."""
        crossed = self.energies.at(where)
        costs = np.array([crossed.compare(*self.spread, each * energy)[0] for each in loudnesses])
        return (costs - costs[0]).sum(axis=3)
