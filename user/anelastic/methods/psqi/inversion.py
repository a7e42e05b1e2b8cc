"""One 1/Q from the picked pair of reflections and from the train around them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag, Unmeasurable, judge
from anelastic.gather import Array
from anelastic.loss.nuisances import PulseLoss, fit_surface
from anelastic.loss.pairs import (
    FEWEST_FREQUENCIES,
    Surface,
    row_influence,
    row_means,
    slope_influence,
    solve,
)
from anelastic.loss.trains import FEWEST_CELLS, TrainLoss, measure_train
from anelastic.methods.psqi.grid import Background
from anelastic.options import Options, option
from anelastic.spectra.fourier import peak_position
from anelastic.stats.linear import LinearFit, fit_linear
from anelastic.stats.robust import robust_weights

_POWERS = np.linspace(-1.5, 0.95, 50)
# Deviations of 1/Q from zero that are expected above, in and below the interval.
_ZONE_PRIORS = np.array([0.05, 1, 0.05])
# Below this share of the power, a train would change the estimate by under a tenth of its error.
_FAINT_TRAIN = 0.005


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options):
    method: Literal["simultaneous", "robust", "qvo"] = option(
        "simultaneous",
        "one fit to all cells, the same with outliers turned down, or the two steps of QVO",
    )
    contrast: bool = option(
        True, "correct for the reflectivity of Q contrasts, by the ratio's phase"
    )
    powerlaw: bool = option(False, "fit Q(f) = Q·(f/fref)^power in place of a constant Q")
    fref: float | None = option(
        None, "with powerlaw: where Q is stated; default: mid-band", "Hz", above=0
    )

    def check(self) -> None:
        if self.powerlaw and self.method == "qvo":
            raise InputError("powerlaw=y needs method=simultaneous or method=robust")


@dataclass(frozen=True)
class TrainFit:
    """The windows' t*, and the 1/Q above, in and below the interval that fit them."""

    background: Background
    loss: TrainLoss
    zones: LinearFit


@dataclass(frozen=True)
class Fit:
    """`columns` go into the result's row. intercepts: the frequency-independent log ratio of each row."""

    columns: dict[str, float]
    flag: Flag
    pair: PulseLoss
    train: TrainFit | None
    intercepts: Array
    weights: Array


FIT_COLUMNS = ("texture", "invq_slope", "gamma", "power", "power_err", "fref")
ERROR_COLUMNS = ("invq_random", "invq_systematic", "pvalue")


def invert(surface: Surface, background: Background | None, options: FitOptions) -> Fit:
    weights, seen = surface.weights, surface.seen_frequencies
    if np.count_nonzero(weights.any(axis=0)) < FEWEST_FREQUENCIES:
        raise Unmeasurable(Flag.NO_BAND)
    if options.method == "robust":
        weights = robust_weights(
            lambda each: solve(surface.log_ratio, surface.exposure, each)[1], weights
        )
    slope = solve(surface.log_ratio, surface.exposure, weights)[0]
    if not np.isfinite(slope):
        raise Unmeasurable(Flag.NO_DATA)
    fref = options.fref or float((weights * seen).sum() / weights.sum())
    is_plain = surface.is_plain or options.method == "qvo" or options.powerlaw
    pair = fit_surface(surface, weights, options.contrast and not is_plain)
    invq, error, random, misfit = pair.invq, pair.error, pair.from_noise, pair.misfit
    train, power, power_err, exposure = None, 0.0, 0.0, surface.exposure
    if options.powerlaw:
        power = _best_power(surface, weights, seen / fref)
        exposure = exposure * (seen / fref) ** -power
        bend = exposure * np.log(seen / fref)
        invq = slope = solve(surface.log_ratio, exposure, weights)[0]
        # The errors grow from the straight fit's as the weighted design says.
        unit = _size(slope_influence(surface.exposure, weights), weights)
        growth = _size(slope_influence(solve(exposure, bend, weights)[1], weights), weights) / unit
        bend_size = _size(slope_influence(solve(bend, exposure, weights)[1], weights), weights)
        power_err = error * bend_size / unit / max(abs(invq), 1e-12)
        error, random = growth * error, growth * random
    elif is_plain:
        if options.method == "qvo":
            slope = float((_two_step_influence(surface, weights) * surface.log_ratio).sum())
        # The error of any other estimate is the best one's and its distance from it.
        invq, error = slope, float(np.hypot(error, slope - invq))
    elif (share := 1 - surface.coherence**2) > _FAINT_TRAIN and (train := _fit_train(background)):
        zones = train.zones
        variances = np.array([error, zones.errors[1]]) ** 2
        noises = np.array([random, zones.errors_from(train.loss.from_noise)[1]]) ** 2
        # Between lone reflections lie converted waves and multiples, so the train counts only by its share.
        both = fit_linear(np.array([invq, zones.values[1]]), np.ones(2), variances / [1, share])
        invq = float(both.values[0])
        error, random = (float(both.errors_from(np.diag(each))[0]) for each in (variances, noises))
        misfit += (zones.misfit + both.misfit) * float(both.influence[0, 1])

    flag = judge(invq, error)
    flag |= Flag.INTERFERENCE if pair.has_thin_bed else Flag.GOOD
    flag |= Flag.MISFIT if misfit.is_significant and not is_plain else Flag.GOOD
    flag |= Flag.GOOD if _POWERS[0] < power < _POWERS[-1] else Flag.UNRESOLVED
    random = min(random, error)
    values = [1 - surface.coherence, slope, pair.gamma, power, power_err, fref]
    values += [random, np.sqrt(error**2 - random**2), misfit.pvalue]
    columns = dict(
        zip(("invq", "invq_err", *FIT_COLUMNS, *ERROR_COLUMNS), (invq, error, *values), strict=True)
    )
    intercepts = row_means(surface.log_ratio + invq * exposure, weights)[:, 0]
    return Fit(columns, flag, pair, train, intercepts, weights)


def _fit_train(background: Background | None) -> TrainFit | None:
    if (
        background is None
        or (np.isfinite(background.train.noise).sum(axis=1) >= FEWEST_CELLS).sum() < 2
    ):
        return None
    loss = measure_train(background.train, background.zones)
    return TrainFit(background, loss, loss.invert(background.zones, _ZONE_PRIORS))


def _size(influence: Array, weights: Array) -> float:
    return float(np.sqrt((influence[weights > 0] ** 2 / weights[weights > 0]).sum()))


def _two_step_influence(surface: Surface, weights: Array) -> Array:
    """QVO, equations 13–15: a slope for each row, then the slope of those against Δt."""
    first_step, leverage = row_influence(surface.seen_frequencies, weights)
    return -slope_influence(surface.delays[None], leverage[None]).T * first_step


def _best_power(surface: Surface, weights: Array, relative_frequency: Array) -> float:
    def misfit(power: float) -> float:
        exposure = surface.exposure * relative_frequency**-power
        return float((weights * solve(surface.log_ratio, exposure, weights)[1] ** 2).sum())

    best = peak_position(-np.array([misfit(power) for power in _POWERS]))
    return float(np.interp(best, np.arange(len(_POWERS)), _POWERS))
