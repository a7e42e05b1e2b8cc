"""One 1/Q from the picked pair of reflections and from the train around them."""

from dataclasses import dataclass, replace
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
from anelastic.loss.weathering import weathering_error
from anelastic.methods.psqi.grid import Background
from anelastic.options import Options, option
from anelastic.stats.linear import LinearFit, Term, fit_linear
from anelastic.stats.misfit import SIGNIFICANCE, Misfit
from anelastic.stats.robust import robust_weights
from anelastic.vectors import peak_position

_POWERS = np.linspace(-1.5, 0.95, 50)
# Deviations of 1/Q from zero that are expected above, in and below the interval.
_ZONE_PRIORS = np.array([0.05, 1, 0.05])
# Windows among which one can be told to be foreign.
_FEWEST_TO_JUDGE = 7
# Pulses this much more telling than a train leave it nothing to add; and what lies between such
# pulses is converted waves and multiples.
_LONE = 50
# The pair and the train may both be off by so many of their errors, at these odds.
_DISCORD = (0, 1.5, 4), (0.9, 0.08, 0.02)


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options):
    topic = "the fit"

    method: Literal["simultaneous", "robust", "qvo"] = option(
        "simultaneous",
        "one fit to all cells, the same with outliers turned down, or the two steps of QVO",
    )
    contrast: bool = option(
        True, "correct for the reflectivity of Q contrasts, by the ratio's phase"
    )
    bed: float = option(
        0.0,
        "time within which a second interface lies beside either reflection, as a log shows; "
        "it widens the error",
        "s",
        at_least=0,
        at_most=0.2,
    )
    powerlaw: bool = option(False, "fit Q(f) = Q·(f/fq)^power in place of a constant Q")
    fref: float | None = option(
        None,
        "with powerlaw=y: the frequency at which Q is stated; default: mid-band",
        "Hz",
        above=0,
        shown_as="fq",
    )

    @property
    def is_of_pair(self) -> bool:
        """Whether the fit asked for is one that only the picked pair can give."""
        return self.powerlaw or self.method == "qvo"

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
class PairFit:
    """slope: 1/Q from the amplitudes alone. intercepts: the frequency-independent log ratio of each row.

    is_final: the user chose a fit of the pair that a train cannot join.
    """

    loss: PulseLoss
    slope: float
    power: float
    power_err: float
    fref: float
    intercepts: Array
    weights: Array
    is_final: bool


@dataclass(frozen=True)
class Fit:
    """`columns` go into the result's row."""

    columns: dict[str, float]
    flag: Flag
    pair: PairFit | None
    train: TrainFit | None


FIT_COLUMNS = ("texture", "invq_slope", "gamma", "power", "power_err", "fref")
ERROR_COLUMNS = ("invq_random", "invq_systematic", "pvalue")


def invert(surface: Surface | None, background: Background | None, options: FitOptions) -> Fit:
    """Either of the two may be missing."""
    pair = _fit_pair(surface, options) if surface else None
    is_enough = pair and (
        pair.is_final
        or _LONE * min(pair.loss.error, pair.loss.plain_error) ** 2 < pair.loss.incoherent_error**2
    )
    train = None if is_enough or options.is_of_pair else _fit_train(background)
    # Rows of 1/Q, its variance, and the noise's part of that.
    parts, misfits, flag = [], [], Flag.GOOD
    columns = dict.fromkeys(FIT_COLUMNS, np.nan) | {"texture": 1.0}
    if train:
        zones, loss = train.zones, train.loss
        parts.append(
            (zones.values[1], zones.errors[1] ** 2, zones.errors_from(loss.from_noise)[1] ** 2)
        )
        misfits.append(zones.misfit)
        used = train.background.train.frequencies[
            loss.weights.sum(axis=0) > 0.01 * loss.weights.sum(axis=0).max()
        ]
        columns |= {"fmin": used[0], "fmax": used[-1]}
    if pair and surface:
        own = pair.loss
        parts.append((own.invq, own.error**2, own.from_noise**2))
        misfits.append(own.misfit)
        flag |= Flag.GOOD if _POWERS[0] < pair.power < _POWERS[-1] else Flag.UNRESOLVED
        values = (
            1 - surface.coherence,
            pair.slope,
            own.gamma,
            pair.power,
            pair.power_err,
            pair.fref,
        )
        columns |= dict(zip((*FIT_COLUMNS, "fmin", "fmax"), (*values, *surface.band), strict=True))
    if not parts:
        raise Unmeasurable(Flag.NO_BAND)
    estimates, variances, noises = np.transpose(parts)
    covariance, discord = np.diag(variances), []
    if train and pair and surface:
        # The train holds the picked windows, so the pair shares its error as far as it is a train too.
        shared = np.array([1, 1 - surface.coherence**2])
        covariance = variances[0] * shared[:, None] * shared + [[0, 0], [0, variances[1]]]
        discord = [Term.sized(covariance * np.eye(2), *_DISCORD)]
    both = fit_linear(estimates, np.ones(len(parts)), covariance, discord)
    median, error = both.posterior.covering()
    invq = float(both.values[0]) + median
    random = min(float(both.errors_from(np.diag(noises))[0]), error)
    # Each part is judged as far as the estimate rests on it.
    shares = [min(max(each, 0), 1) for each in both.influence[0].tolist()]
    misfit = sum((each * share for each, share in zip(misfits, shares, strict=True)), Misfit())
    flag |= Flag.INTERFERENCE if pair and pair.loss.has_thin_bed and shares[-1] > 0.5 else Flag.GOOD
    # Bonferroni's bound on two tests: that the parts fit their models, and that they agree.
    pvalue = min(len(parts) * min(misfit.pvalue, both.misfit.pvalue), 1)
    flag |= judge(invq, error) | (Flag.MISFIT if pvalue < SIGNIFICANCE else Flag.GOOD)
    errors = (invq, error, random, np.sqrt(error**2 - random**2), pvalue)
    return Fit(
        columns | dict(zip(("invq", "invq_err", *ERROR_COLUMNS), errors, strict=True)),
        flag,
        pair,
        train,
    )


def _fit_pair(surface: Surface, options: FitOptions) -> PairFit | None:
    weights, seen, exposure = surface.weights, surface.seen_frequencies, surface.exposure
    if np.count_nonzero(weights.any(axis=0)) < FEWEST_FREQUENCIES:
        return None
    if options.method == "robust":
        weights = robust_weights(lambda each: solve(surface.log_ratio, exposure, each)[1], weights)
    slope = solve(surface.log_ratio, exposure, weights)[0]
    if not np.isfinite(slope):
        raise Unmeasurable(Flag.NO_DATA)
    fref = options.fref or float((weights * seen).sum() / weights.sum())
    is_final = surface.is_plain or options.is_of_pair
    loss, power, power_err = (
        fit_surface(surface, weights, options.contrast and not is_final, options.bed),
        0.0,
        0.0,
    )
    if options.powerlaw:
        power = _best_power(surface, weights, seen / fref)
        exposure = exposure * (seen / fref) ** -power
        bend = exposure * np.log(seen / fref)
        slope = solve(surface.log_ratio, exposure, weights)[0]
        # The errors come from the straight fit's to what the power law leaves.
        left = surface.log_ratio + slope * (exposure - surface.exposure)
        loss = fit_surface(replace(surface, log_ratio=left), weights, False, options.bed)
        unit = _size(surface.exposure, weights)
        growth = _size(solve(exposure, bend, weights)[1], weights) / unit
        power_err = (
            loss.error
            * _size(solve(bend, exposure, weights)[1], weights)
            / unit
            / max(abs(slope), 1e-12)
        )
        loss = replace(
            loss, invq=slope, error=growth * loss.error, from_noise=growth * loss.from_noise
        )
    elif is_final:
        if options.method == "qvo":
            slope = float((_two_step_influence(surface, weights) * surface.log_ratio).sum())
        # The error of any other estimate is the best one's and its distance from it.
        loss = replace(loss, invq=slope, error=float(np.hypot(loss.error, slope - loss.invq)))
    if not surface.is_plain:
        loss = replace(loss, error=float(np.hypot(loss.error, weathering_error(surface, weights))))
    intercepts = row_means(surface.log_ratio + loss.invq * exposure, weights)[:, 0]
    return PairFit(loss, slope, power, power_err, fref, intercepts, weights, is_final)


def _fit_train(background: Background | None) -> TrainFit | None:
    if (
        background is None
        or (np.isfinite(background.train.noise).sum(axis=1) >= FEWEST_CELLS).sum() < 2
    ):
        return None
    background = replace(background, train=background.train.trimmed())
    loss = measure_train(background.train, background.zones)
    # Above and below, a window may hold the direct wave, water, or the edge of a mute.
    while len(loss.tstar) >= _FEWEST_TO_JUDGE:
        scores = loss.strangeness(background.zones, _ZONE_PRIORS) * background.is_outside
        if not Misfit(scores.max() ** 2, 1).is_significant:
            break
        background = background.select(np.arange(len(scores)) != scores.argmax())
        loss = measure_train(background.train, background.zones)
    return TrainFit(background, loss, loss.invert(background.zones, _ZONE_PRIORS))


def _size(column: Array, weights: Array) -> float:
    """The error of this column's coefficient, where the weights are inverse variances."""
    return float((weights * (column - row_means(column, weights)) ** 2).sum() ** -0.5)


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
