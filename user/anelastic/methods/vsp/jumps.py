"""Jumps of t* from one level to the next, as from a bad level or from shots that have no number."""

import numpy as np

from anelastic.gather import Array
from anelastic.stats.fields import same_group
from anelastic.stats.linear import Term
from anelastic.stats.robust import robust_fit

# The chance that t* jumps between two given levels, and the deviation of a jump, in periods.
_CHANCE, _SIZE = 0.05, 0.03
# Errors within which a jump is not seen, at that chance.
_HIDDEN = 3.0
_TOOL_LEVELS = range(3, 25)


def gap_misfit(tstar: Array, design: Array, variance: Array, period: float) -> tuple[Array, Array]:
    """What loss leaves of the change in t* across each gap, and its error without jumps."""
    changes, gaps = np.diff(tstar), np.diff(design[:, :-1], axis=0)
    errors = np.sqrt(variance[1:] + variance[:-1]) + 1e-5 * period
    if len(changes) < 3:
        return 0 * changes, errors
    misfit = changes - gaps @ robust_fit(gaps, changes, errors)[0]
    # For Gaussian noise this median is 1.17.
    return misfit, errors * max(np.median(np.abs(np.diff(misfit)) / errors[1:]) / 1.17, 1)


def jump_covariance(misfit: Array, errors: Array, period: float, uneven: float) -> Array:
    """Of jumps at one level, or for good. Each gets the square of its expected size.

    A jump stands out from the gaps on both sides of it, which a layer of another Q does not.
    `uneven` is the chance that jumps may fall anywhere.
    """
    left = np.r_[0, np.cumsum(misfit)]
    spikes = _standing_out(left)
    beside = np.r_[errors[0], np.minimum(errors[1:], errors[:-1]), errors[-1]]
    spikes *= _real_share(spikes, beside, period)
    misfit = np.diff(left - spikes)
    shares = _real_share(_standing_out(misfit), errors, period)
    # Where many jumps are seen, others are too small to be. They lie evenly within ±`limit`.
    limit = np.minimum(_HIDDEN * errors, _SIZE * period)
    too_small = np.sqrt(2 / np.pi) * limit / (_SIZE * period)
    hidden = uneven * np.mean(shares > 0.5) * too_small * limit**2 / 3
    below = np.r_[0, np.cumsum((shares * misfit) ** 2 + hidden)]
    return np.minimum.outer(below, below) + np.diag(spikes**2)


def tool_settings(misfit: Array, errors: Array, places: Array, period: float) -> tuple[Term, float]:
    """A shot for each setting of an array tool, whose length and position best fit the jumps.

    Such shots are absent at even odds, and else every length of tool is as likely as the next.
    Also returns the chance that the jumps follow no such pattern.
    """
    slots = np.r_[0, np.cumsum(np.ceil(np.diff(places) / np.median(np.diff(places)) - 0.5))]
    evidence = _evidence(misfit, errors, period)
    layouts = [(count, first) for count in _TOOL_LEVELS for first in range(count)]
    settings = np.array([(slots + first) // count for count, first in layouts])
    odds = np.array([1 / (count * len(_TOOL_LEVELS)) for count, _ in layouts])
    logs = (np.diff(settings) > 0) @ evidence + np.log(odds)
    anywhere = np.logaddexp(np.log(1 - _CHANCE), np.log(_CHANCE) + evidence).sum()
    best, uneven = np.argsort(logs)[-3:], np.exp(anywhere - np.logaddexp.reduce([anywhere, *logs]))
    sizes = _SIZE * period * np.array([1 / 3, 1, 3])
    shapes = [size**2 * same_group(each) for each in settings[best] for size in sizes]
    term = Term(
        np.array([0 * shapes[0], *shapes]), np.r_[len(sizes), odds[best].repeat(len(sizes))]
    )
    return term, float(uneven)


def _standing_out(values: Array) -> Array:
    """How far each is beyond both its neighbours."""
    beside = np.pad(values, 1, "reflect")
    return values - np.median([beside[:-2], values, beside[2:]], axis=0)


def _evidence(jumps: Array, errors: Array, period: float) -> Array:
    """The log of the likelihood ratio of a jump to none."""
    wide = np.hypot(errors, _SIZE * period)
    return 0.5 * jumps**2 * (errors**-2 - wide**-2) + np.log(errors / wide)


def _real_share(jumps: Array, errors: Array, period: float) -> Array:
    """The chance that each is a jump, times Wiener's factor."""
    chance = 1 / (1 + np.exp(-_evidence(jumps, errors, period)) * (1 - _CHANCE) / _CHANCE)
    return chance / (1 + (errors / (_SIZE * period)) ** 2)
