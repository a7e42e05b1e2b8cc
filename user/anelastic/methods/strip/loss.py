"""The loss t* = time/Q between the two reflections of each beam of one mode."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.gather import Array
from anelastic.loss.nuisances import PulseLoss, fit_surface
from anelastic.loss.options import RatioOptions
from anelastic.loss.pairs import Pairs, Surface, slope_influence, solve
from anelastic.loss.ratio import measure_surface
from anelastic.loss.rows import row_losses

# Weights are inverse variances. Past this ratio, the pulses match twice as well.
_PLAINLY = 4.0


@dataclass(frozen=True)
class Loss:
    """A value a row of `Pairs`, in seconds.

    covariance: of tstar, from what differs between rows. common: the error that all rows share.
    """

    tstar: Array
    covariance: Array
    common: Array
    surface: Surface
    pulse: PulseLoss


def measure_loss(pairs: Pairs, options: RatioOptions, contrast: bool, bed: float) -> Loss:
    """`bed`: the time within which the user expects another reflection beside either event."""
    surface = _surface(pairs, options)
    weights = surface.weights
    pulse = fit_surface(surface, weights, contrast and not surface.is_plain, bed)
    slope = solve(surface.log_ratio, surface.exposure, weights)[0]
    # What thin beds and contrasts of Q took from the slope.
    shift = pulse.invq - slope
    found = row_losses(surface, weights)
    influence = slope_influence(surface.exposure, weights)
    mean = -(influence * surface.exposure).sum(axis=1) / surface.delays
    common = np.sqrt(max(pulse.error**2 - mean @ found.covariance @ mean, 0))
    if surface.is_plain:
        shift, common = 0, np.hypot(common, shift)
    tstar = found.tstar + shift * surface.delays
    return Loss(tstar, found.covariance, common * surface.delays, surface, pulse)


def _surface(pairs: Pairs, options: RatioOptions) -> Surface:
    """Without dispersion if the data plainly lack it, as after phase-only Q compensation."""
    surface = measure_surface(pairs, options)
    if options.dispersion and not surface.is_plain:
        plain = measure_surface(pairs, replace(options, dispersion=False))
        if plain.weights.sum() > _PLAINLY * surface.weights.sum():
            return plain
    return surface
