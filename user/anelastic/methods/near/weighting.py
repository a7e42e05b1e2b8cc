"""How far a cell's ln energy may stray: by noise, by scattered waves, and by a model's errors."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from anelastic.gather import Array
from anelastic.methods.near.cells import Cells
from anelastic.methods.near.recording import Prediction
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


@dataclass(frozen=True)
class Weighting:
    """observed: ln recorded energy, raised by what the logarithm of a random energy loses.

    scattered: the energy of the waves that no layered model has.
    """

    observed: Array
    weights: Array
    scattered: Array
    spread: Spread

    @classmethod
    def of(cls, cells: Cells, prediction: Prediction, start: Spread, leverage: Array) -> Self:
        """Each part of the spread in turn goes from `start` to its likeliest value.

        `leverage` is the share of each residual's variance that the fit has taken up.
        """
        from scipy.special import digamma

        is_used = cells.is_used
        signal, noise, around, recorded, freedom, beat, left = (
            np.broadcast_to(each, is_used.shape)[is_used]
            for each in (
                prediction.signal,
                prediction.noise,
                cells.around,
                cells.recorded,
                cells.freedom,
                cells.beat,
                1 - np.minimum(leverage, 0.9),
            )
        )
        logarithm = np.log(recorded + 1e-3 * noise)

        def compare(share: Array, scatter: Array) -> tuple[Array, ...]:
            random = share * around + noise
            total = signal + random
            # Random waves make the energy a noncentral χ², here taken as a gamma variate.
            by_chance = (2 * beat * signal + random / freedom) * random / total**2
            shape = np.maximum(1 / by_chance, 1)
            observed = logarithm + np.log(shape) - digamma(shape)
            variance = by_chance + (scatter * (1 - noise / total)) ** 2
            sizes = np.abs(observed - np.log(total)) / np.sqrt(left)
            # Laplace's likelihood, which a few wild cells do not sway.
            cost = sizes * np.sqrt(np.pi / 2 / variance) + np.log(variance) / 2
            return cost.sum(axis=-1), observed, sizes, variance

        best = [np.array(each) for each in start]
        for at, choices in enumerate(_CHOICES):
            best[at] = choices[:, None]
            best[at] = choices[compare(*best)[0].argmin()]
        _, logarithms, sizes, variance = compare(*best)
        observed, weights = np.zeros((2, *is_used.shape))
        observed[is_used] = logarithms
        weights[is_used] = robust_weights(lambda _: sizes, 1 / variance)
        return cls(observed, weights, best[0] * cells.around, Spread(*map(float, best)))

    def total(self, prediction: Prediction) -> Array:
        return prediction.total + self.scattered

    def residual(self, prediction: Prediction) -> Array:
        return np.sqrt(self.weights) * (self.observed - np.log(self.total(prediction)))
