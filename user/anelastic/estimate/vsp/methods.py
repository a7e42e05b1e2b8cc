"""The loss t* at each level, by four measures of how its spectrum differs from the pilot's.

Each is a statistic of ln(amplitude). Its change between pilot and level, over its change with
t*, is the loss that the trial missed. So none needs a Gaussian or Ricker spectrum.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from anelastic.estimate.ratio.surface import row_means
from anelastic.estimate.vsp.options import Method
from anelastic.estimate.vsp.spectra import LevelSpectra, relative_amplitude, shared_influence
from anelastic.gather import Array

_NUDGE = 1e-5
# About this share of what a separated wave did to a level remains, and this share of the
# most that it could have done at another delay.
_LEFT_BEHIND, _MISPLACED = 0.15, 0.03


@dataclass(frozen=True)
class Losses:
    """tstar: s, up to a constant. influence: its change with each cell of ln(amplitude).

    variance: each level's own. shared: the covariance that the pilot's error adds.
    """

    tstar: Array
    influence: Array
    variance: Array
    shared: Array


def _slope(logarithm: Array, spectra: LevelSpectra) -> Array:
    spread = spectra.seen - row_means(spectra.seen, spectra.weights)
    return (spectra.weights * spread * logarithm).sum(axis=1)


def _centroid(logarithm: Array, spectra: LevelSpectra) -> Array:
    return row_means(spectra.frequencies, spectra.band * relative_amplitude(logarithm))[:, 0]


def _peak(logarithm: Array, spectra: LevelSpectra) -> Array:
    """The centre of the spectrum's tip, which moves smoothly where two peaks compete."""
    return row_means(spectra.frequencies, spectra.band * relative_amplitude(logarithm) ** 16)[:, 0]


def _best_match(logarithm: Array, spectra: LevelSpectra) -> Array:
    """The loss that brings the pilot's amplitudes closest to these, in least squares."""
    amplitude, pilot, band = (
        relative_amplitude(logarithm),
        relative_amplitude(spectra.modelled),
        spectra.band,
    )
    exposure, tstar = np.pi * spectra.seen, np.zeros((len(logarithm), 1))
    for _ in range(4):
        trial = pilot * np.exp(np.clip(-exposure * tstar, -20, 20))
        trial *= row_means(amplitude * trial, band) / (row_means(trial**2, band) + 1e-300)
        change = trial * (row_means(exposure, band * trial**2) - exposure)
        tstar += row_means(change * (amplitude - trial), band) / (
            row_means(change**2, band) + 1e-300
        )
    return tstar[:, 0]


METHODS: dict[Method, Callable[[Array, LevelSpectra], Array]] = {
    "ratio": _slope,
    "centroid": _centroid,
    "peak": _peak,
    "match": _best_match,
}


def level_losses(spectra: LevelSpectra, method: Method) -> Losses:
    statistic = METHODS[method]
    expected = statistic(spectra.modelled, spectra)
    nudged = [
        statistic(spectra.modelled + nudge, spectra)
        for nudge in _NUDGE * np.eye(len(spectra.frequencies))
    ]
    gradient = (np.transpose(nudged) - expected[:, None]) / _NUDGE
    per_tstar = -np.pi * (gradient * spectra.seen).sum(axis=1)
    per_tstar = np.where(spectra.is_usable & (per_tstar != 0), per_tstar, np.inf)
    influence = gradient / per_tstar[:, None]
    missed = (statistic(spectra.observed, spectra) - expected) / per_tstar

    size = np.sqrt(spectra.variance)
    variance = (influence * size @ spectra.correlation * influence * size).sum(axis=1)
    moved = influence * spectra.removed
    variance += (_LEFT_BEHIND * moved.sum(axis=1)) ** 2 + (
        _MISPLACED * np.abs(moved).sum(axis=1)
    ) ** 2
    gains = shared_influence(spectra.seen, spectra.weights) * size[:, None, :]
    of_pilot = (gains @ spectra.correlation @ gains.swapaxes(1, 2)).sum(axis=0)
    return Losses(spectra.trial + missed, influence, variance, influence @ of_pilot @ influence.T)
