"""From a log-ratio surface to 1/Q and its error."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.estimate.ratio.contrast import correct_for_contrast
from anelastic.estimate.ratio.surface import (
    FEWEST_FREQUENCIES,
    Surface,
    row_means,
    slope_influence,
    solve,
)
from anelastic.estimate.ratio.uncertainty import Uncertainty
from anelastic.flags import Flag, Unmeasurable, judge
from anelastic.gather import Array
from anelastic.options import Options, option
from anelastic.spectra.fourier import peak_position

_HUBER = 1.345  # keeps 95% of least squares' efficiency on Gaussian noise
_IRLS_STEPS = 30
_POWERS = np.linspace(-1.5, 0.95, 50)
# Interference earns a flag once its own error is this share of the estimate.
_SERIOUS_INTERFERENCE = 0.5


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options):
    method: Literal["simultaneous", "robust", "qvo"] = option(
        "simultaneous", "one least-squares fit, the same by IRLS, or the two steps of QVO"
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
class Fit:
    """invq_slope: 1/Q from the amplitude slope alone. gamma: the contrast exponent taken out.

    intercepts: the frequency-independent log ratio of each row. weights: those last used.
    """

    invq: float
    invq_err: float
    flag: Flag
    invq_slope: float
    gamma: float
    power: float
    power_err: float
    fref: float
    intercepts: Array
    residuals: Array
    weights: Array


def invert(surface: Surface, options: FitOptions) -> Fit:
    weights = robust_weights(surface) if options.method == "robust" else surface.weights
    if np.count_nonzero(weights.any(axis=0)) < FEWEST_FREQUENCIES:
        raise Unmeasurable(Flag.NO_BAND)
    seen = surface.seen_frequencies
    fref = options.fref or float((weights * seen).sum() / weights.sum())
    power = _best_power(surface, weights, seen / fref) if options.powerlaw else 0.0
    exposure = surface.exposure * (seen / fref) ** -power if power else surface.exposure
    invq, residuals = solve(surface.log_ratio, exposure, weights)
    errors = Uncertainty(surface, weights, residuals)
    influence, power_err = slope_influence(exposure, weights), 0.0
    if options.method == "qvo":
        influence = _two_step_influence(surface, weights)
        invq = float((influence * surface.log_ratio).sum())
    elif options.powerlaw:
        bend = exposure * np.log(seen / fref)
        influence = slope_influence(solve(exposure, bend, weights)[1], weights)
        bend_err = errors.of(slope_influence(solve(bend, exposure, weights)[1], weights))
        power_err = bend_err / max(abs(invq), 1e-12)
    if not np.isfinite(invq):
        raise Unmeasurable(Flag.NO_DATA)

    invq_slope, invq_err, gamma = invq, errors.of(influence), 0.0
    from_interference = errors.shared_part_of(influence)
    has_phase = surface.dispersion.any() and options.method != "qvo" and not options.powerlaw
    if options.contrast and has_phase:
        invq, invq_err, gamma = correct_for_contrast(surface, weights, invq, invq_err, errors)
    flag = judge(invq, invq_err)
    if from_interference > _SERIOUS_INTERFERENCE * abs(invq) and from_interference > 1e-4:
        flag |= Flag.INTERFERENCE
    if not _POWERS[0] < power < _POWERS[-1]:
        flag |= Flag.UNRESOLVED
    intercepts = row_means(surface.log_ratio + invq * exposure, weights)[:, 0]
    return Fit(
        invq,
        invq_err,
        flag,
        invq_slope,
        gamma,
        power,
        power_err,
        fref,
        intercepts,
        residuals,
        weights,
    )


def robust_weights(surface: Surface) -> Array:
    """The surface's weights, turned down for outliers by Huber's iteratively reweighted fit."""
    weights, used = surface.weights, surface.weights > 0
    previous = np.inf
    for _ in range(_IRLS_STEPS):
        invq, residuals = solve(surface.log_ratio, surface.exposure, weights)
        if not abs(invq - previous) > 1e-6 * abs(invq):
            break
        previous = invq
        misfit = np.abs(residuals) * np.sqrt(surface.weights)
        limit = _HUBER * max(1.4826 * np.median(misfit[used]), 1e-6 * misfit.max(), 1e-300)
        weights = surface.weights * limit / np.maximum(misfit, limit)
    return weights


def row_slopes(surface: Surface, weights: Array) -> tuple[Array, Array]:
    """Coefficients that give each row's own t* = Δt/Q, and how well each row fixes it."""
    rate = np.pi * np.where(
        surface.delays[:, None] == 0, surface.frequencies, surface.seen_frequencies
    )
    spread = rate - row_means(rate, weights)
    leverage = (weights * spread**2).sum(axis=1)
    return -weights * spread / np.where(leverage > 0, leverage, 1)[:, None], leverage


def _two_step_influence(surface: Surface, weights: Array) -> Array:
    """QVO, equations 13–15: a slope for each row, then the slope of those against Δt."""
    first_step, leverage = row_slopes(surface, weights)
    second_step = -slope_influence(surface.delays[None], leverage[None])
    return second_step.T * first_step


def _best_power(surface: Surface, weights: Array, relative_frequency: Array) -> float:
    def misfit(power: float) -> float:
        residuals = solve(
            surface.log_ratio, surface.exposure * relative_frequency**-power, weights
        )[1]
        return float((weights * residuals**2).sum())

    best = peak_position(-np.array([misfit(power) for power in _POWERS]))
    return float(np.interp(best, np.arange(len(_POWERS)), _POWERS))
