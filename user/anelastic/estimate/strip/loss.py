"""The loss t* = time/Q between the two reflections of each beam, from the slope of their ratio."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.estimate.picking.curves import robust_fit
from anelastic.estimate.ratio.contrast import correct_for_contrast
from anelastic.estimate.ratio.inversion import robust_weights, row_slopes
from anelastic.estimate.ratio.measure import RatioOptions, measure_surface
from anelastic.estimate.ratio.surface import Pairs, Surface, row_means, slope_influence, solve
from anelastic.estimate.ratio.uncertainty import Uncertainty
from anelastic.gather import Array


@dataclass(frozen=True)
class Loss:
    """A value a row of `Pairs`, in seconds.

    covariance: of tstar, from what differs between rows. common: the error that all rows share.
    lags: how much later the lower event's energy arrives in its window than the upper one's.
    misfit: of the straight line, as a multiple of the median row's.
    """

    tstar: Array
    covariance: Array
    common: Array
    lags: Array
    misfit: Array
    surface: Surface
    errors: Uncertainty


def measure_loss(pairs: Pairs, rows: int, options: RatioOptions, contrast: bool) -> Loss:
    """`pairs` holds one or more runs of `rows` beams, along each of which Q changes smoothly."""
    # The core fits one Q. Delays that follow the trend keep anisotropy from passing for misfit.
    trend = _trend(measure_surface(pairs, options), rows)
    surface = measure_surface(replace(pairs, delays=pairs.delays * trend), options)
    weights = robust_weights(surface)
    surface = replace(surface, weights=weights)
    invq, residuals = solve(surface.log_ratio, surface.exposure, weights)
    errors = Uncertainty(surface, weights, residuals)
    overall = slope_influence(surface.exposure, weights)
    error, common, correction = errors.of(overall), errors.shared_part_of(overall), 0.0
    if contrast and surface.dispersion.any():
        corrected = correct_for_contrast(surface, weights, invq, error, errors)
        correction = corrected.invq - invq
        common = np.sqrt(max(corrected.invq_err**2 - error**2, 0) + common**2)

    influence = row_slopes(surface, weights)[0]
    tstar = (influence * surface.log_ratio).sum(axis=1)
    own = np.array([_own_error(errors, influence * row[:, None]) for row in np.eye(len(tstar))])
    misfit = (weights * residuals**2).sum(axis=1)
    delay = np.average(surface.delays, weights=weights.sum(axis=1))
    return Loss(
        tstar + correction * delay,
        np.outer(own, own) * pairs.row_correlation,
        np.full(len(tstar), common * delay),
        _group_lags(surface, influence, invq),
        misfit / (np.median(misfit) + 1e-300),
        surface,
        errors,
    )


def _trend(surface: Surface, rows: int) -> Array:
    """Each row's smooth 1/Q over the mean one."""
    influence, leverage = row_slopes(surface, surface.weights)
    invq = (influence * surface.log_ratio).sum(axis=1) / surface.delays
    errors = 1 / (np.sqrt(leverage) * np.abs(surface.delays))
    squared = (surface.positions[:rows] / np.abs(surface.positions).max()) ** 2
    design = np.vander(squared, min(2, 1 + rows // 4))
    runs = zip(invq.reshape(-1, rows), errors.reshape(-1, rows), strict=True)
    smooth = np.concatenate([robust_fit(design, *run) for run in runs])
    return np.clip(smooth / (np.median(smooth) or 1), 0.5, 2)


def _own_error(errors: Uncertainty, influence: Array) -> float:
    return float(np.sqrt(max(errors.of(influence) ** 2 - errors.shared_part_of(influence) ** 2, 0)))


def _group_lags(surface: Surface, influence: Array, invq: float) -> Array:
    """From the slope of the ratio's phase, which is unwrapped about that of the fitted loss."""
    turn = np.exp(1j * (surface.phase + invq * surface.dispersion))
    phase = np.angle(turn * row_means(turn, surface.weights).conj()) - invq * surface.dispersion
    return 0.5 * (influence * phase).sum(axis=1)
