"""The loss t* = time/Q between the two reflections of each beam, from the slope of their ratio."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.estimate.picking.curves import robust_fit
from anelastic.estimate.ratio.contrast import TYPICAL_EXPONENT, correct_for_contrast
from anelastic.estimate.ratio.inversion import robust_weights, row_slopes
from anelastic.estimate.ratio.measure import RatioOptions, measure_surface
from anelastic.estimate.ratio.surface import Pairs, Surface, row_means, slope_influence, solve
from anelastic.estimate.ratio.uncertainty import Uncertainty
from anelastic.gather import Array

# The error of t*, in half-windows, that is left once a crossing event of equal height is removed.
_LEFT_BY_CROSSING = 0.008
# A cell fades from its row between these variances of its log ratio; at the second, noise has
# over half an event's power. In a poor row the limits are these multiples of its least variance.
_DROWNED, _TIMES_LEAST = (0.15, 0.3), (1.5, 3.0)


@dataclass(frozen=True)
class Loss:
    """A value a row of `Pairs`, in seconds.

    covariance: of tstar, from what differs between rows. common: the error that all rows share.
    lags: how much later the lower event's energy arrives in its window than the upper one's.
    surface: free of the bias from Q contrasts, with the weights of the robust fit.
    """

    tstar: Array
    covariance: Array
    common: float
    lags: Array
    surface: Surface
    errors: Uncertainty


def measure_loss(pairs: Pairs, clutter: Array, options: RatioOptions, contrast: bool) -> Loss:
    """`pairs` holds one or more runs of beams, along each of which Q changes smoothly.

    `clutter` has a value for each beam of a run, as in `Beams`.
    """
    rows = len(clutter)
    # The core fits one Q. Delays that follow the trend keep anisotropy from passing for misfit.
    first = _above_noise(pairs, options)
    options = replace(options, dispersion=options.dispersion and not _lacks_dispersion(first))
    surface = _above_noise(replace(pairs, delays=pairs.delays * _trend(first, rows)), options)
    weights = robust_weights(surface)
    surface = replace(surface, weights=weights)
    invq, residuals = solve(surface.log_ratio, surface.exposure, weights)
    errors = Uncertainty(surface, weights, residuals)
    overall = slope_influence(surface.exposure, weights)
    influence = row_slopes(surface, weights)[0]
    alone = np.eye(len(weights))[..., None]
    own = np.array([_own_error(errors, influence * row) for row in alone])
    lags = 0.5 * (influence * _unwrapped_phase(surface, invq)).sum(axis=1)
    common = errors.shared_part_of(overall)
    if contrast and options.dispersion:
        error = errors.of(overall)
        corrected = correct_for_contrast(surface, weights, invq, error, errors)
        common = np.sqrt(max(corrected.invq_err**2 - error**2, 0) + common**2)
        exponents = np.full(len(own), corrected.exponent)
        if corrected.exponent:
            exponents, own = _row_exponents(surface, errors, influence, own, corrected.exponent)
        bias = exponents[:, None] * np.log(surface.seen_frequencies)
        surface = replace(surface, log_ratio=surface.log_ratio - bias)
    own = np.hypot(own, _LEFT_BY_CROSSING * pairs.half_length * np.resize(clutter, len(own)))
    return Loss(
        (influence * surface.log_ratio).sum(axis=1),
        np.outer(own, own) * pairs.row_correlation,
        float(common * np.average(surface.delays, weights=weights.sum(axis=1))),
        lags,
        surface,
        errors,
    )


def _above_noise(pairs: Pairs, options: RatioOptions) -> Surface:
    """The surface, with each row's band ended where that row sinks into the noise.

    The shared band suits the typical row. A weaker one levels off inside it, and so lowers 1/Q.
    """
    surface = measure_surface(pairs, options)
    if options.weight == "uniform":
        return surface
    least = surface.noise.min(axis=1, keepdims=True, where=surface.weights > 0, initial=1e30)
    fading, gone = (
        np.maximum(limit, times * least)
        for limit, times in zip(_DROWNED, _TIMES_LEAST, strict=True)
    )
    taper = np.clip((gone - surface.noise) / (gone - fading), 0, 1)
    return replace(surface, weights=surface.weights * taper)


def _row_exponents(
    surface: Surface, errors: Uncertainty, influence: Array, own: Array, overall: float
) -> tuple[Array, Array]:
    """Each row's contrast exponent, and its error of t* with that.

    The exponent grows where a reflection fades with angle. A row's own counts as far as its phase
    is clean enough to show such a change.
    """
    invqs = (influence * surface.log_ratio).sum(axis=1) / surface.delays
    change = TYPICAL_EXPONENT * (influence * np.log(surface.seen_frequencies)).sum(axis=1)
    exponents, errs = np.empty(len(own)), np.empty(len(own))
    for row, alone in enumerate(np.eye(len(own))[..., None]):
        delay = surface.delays[row]
        found = correct_for_contrast(
            surface, surface.weights * alone, invqs[row], own[row] / delay, errors
        )
        error = found.invq_err * delay
        trust = change[row] ** 2 / (change[row] ** 2 + error**2) if found.exponent else 0
        exponents[row] = overall + trust * (found.exponent - overall)
        errs[row] = np.sqrt(own[row] ** 2 + trust * max(error**2 - own[row] ** 2, 0))
    return exponents, errs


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


def _unwrapped_phase(surface: Surface, invq: float) -> Array:
    """The ratio's phase but for a constant a row, unwrapped about that of the fitted loss."""
    turn = np.exp(1j * (surface.phase + invq * surface.dispersion))
    return np.angle(turn * row_means(turn, surface.weights).conj()) - invq * surface.dispersion


def _lacks_dispersion(surface: Surface) -> bool:
    """Whether the phase is clearly straight, as after phase-only Q compensation."""
    weights = surface.weights
    invq, residuals = solve(surface.log_ratio, surface.exposure, weights)
    influence = slope_influence(
        solve(invq * surface.dispersion, surface.exposure, weights)[1], weights
    )
    share = (influence * _unwrapped_phase(surface, invq)).sum()
    error = Uncertainty(surface, weights, 0 * residuals).of(influence)
    return bool(abs(share) < 0.4 and 1 - share > 3 * error)
