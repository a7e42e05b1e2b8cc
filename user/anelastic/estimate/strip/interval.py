"""The target's 1/Q for each beam: the combined ratio of equations 9–18, and its flags."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from anelastic.estimate.picking.curves import robust_fit
from anelastic.estimate.ratio.inversion import row_slopes
from anelastic.estimate.strip.beams import Beams
from anelastic.estimate.strip.loss import Loss
from anelastic.flags import Flag, judge
from anelastic.gather import Array

# An event is weak below this share of its largest amplitude, and its errors grow as it fades.
_WEAK = 0.3
# A row is spoilt where a crossing event had this share of its own event's amplitude.
_CROSSED = 0.3
# It is also spoilt past this many errors from its neighbours, or this multiple of their error,
# but not for less than a share of 1/Q that hardly matters.
_MOST_ERRORS, _HARMLESS = 3.0, 0.03
# The instantaneous slope is taken over a Gaussian of this share of the band.
_LOCAL = 0.12


@dataclass(frozen=True)
class Interval:
    """One wave type in the target, with a value a beam.

    own: the error that differs between beams, and overlap: how many beams share it. common: the
    error that all share. time: that of the energy in the band, s. shares: for each mode, the
    matrix that takes the rows of its `Loss` to these.
    """

    invq: Array
    own: Array
    overlap: Array
    common: Array
    flags: Array
    time: Array
    shares: dict[str, Array]


def combine(
    beams: Beams, losses: Mapping[str, Loss], shares: Mapping[str, list[float]], time: Array
) -> Interval:
    """`shares` holds the coefficient of each pair of each mode, and `time` the kinematic time.

    The slope of the combined log ratio is the same combination of the pairs' slopes.
    """
    mixes = {mode: np.kron(each, np.eye(len(time))) for mode, each in shares.items() if any(each)}
    # With dispersion, loss goes with the group delay in the band, whatever the picks followed.
    time = time + sum(mix @ (beams.lags[mode] + losses[mode].lags) for mode, mix in mixes.items())
    invq = sum(mix @ losses[mode].tstar for mode, mix in mixes.items()) / time
    covariance = np.sum(
        [mix @ losses[mode].covariance @ mix.T for mode, mix in mixes.items()], axis=0
    )
    common = np.linalg.norm([sum(shares[mode]) * losses[mode].common for mode in mixes]) / time
    deviations = np.sqrt(np.diag(covariance)) + 1e-9 * time
    overlap = np.maximum((covariance / np.outer(deviations, deviations)).sum(axis=1), 1)

    own, flags = _screen(beams.columns["p"], invq, deviations / time)
    weakness = _WEAK / beams.heights["ps" if "ps" in mixes else "pp"]
    own *= np.maximum(weakness, 1)
    flags[weakness > 1] |= Flag.WEAK_EVENT
    sizes = {mode: abs(sum(shares[mode])) for mode in mixes}
    for mode, size in sizes.items():
        flags[size * beams.clutter[mode] > _CROSSED * max(sizes.values())] |= Flag.OUTLIER
    flags |= [judge(*row) for row in zip(invq, np.hypot(own, common), strict=True)]
    return Interval(invq, own, overlap, common, flags, time, mixes)


def instantaneous(
    interval: Interval, losses: Mapping[str, Loss], frequencies: Array
) -> tuple[Array, Array]:
    """1/Q and its error from the slope around each frequency, as a mean over the beams."""
    weights = interval.own**-2
    weights /= weights.sum() * interval.time
    width = _LOCAL * np.ptp(frequencies) / (1 - 2 * _LOCAL)
    invq, variance = np.zeros((2, len(frequencies)))
    for mode, mix in interval.shares.items():
        surface, errors = losses[mode].surface, losses[mode].errors
        for index, frequency in enumerate(frequencies):
            near = np.exp(-0.5 * ((surface.frequencies - frequency) / width) ** 2)
            influence = (
                row_slopes(surface, near * (surface.weights > 0))[0] * (weights @ mix)[:, None]
            )
            invq[index] += (influence * surface.log_ratio).sum()
            variance[index] += errors.of(influence) ** 2
    return invq, np.sqrt(variance)


def shared_frequencies(losses: Mapping[str, Loss], count: int) -> Array:
    """Inside every mode's band, by the width of the instantaneous slope; NaN if they do not meet."""
    lows, highs = zip(*(each.surface.band for each in losses.values()), strict=True)
    span = min(highs) - max(lows)
    return max(lows) + np.linspace(_LOCAL, 1 - _LOCAL, count) * (span if span > 0 else np.nan)


def _screen(slowness: Array, invq: Array, errors: Array) -> tuple[Array, Array]:
    """Errors and flags, once the rows are held against a smooth trend that ignores the worst."""
    scaled = slowness / np.abs(slowness).max()
    powers = (0, 2) if scaled.min() * scaled.max() >= 0 else (0, 2, 1)
    trend = robust_fit(scaled[:, None] ** powers[: 1 + len(invq) // 5], invq, errors, 0.5)
    miss, harmless = np.abs(invq - trend), _HARMLESS * np.abs(trend)
    is_off = miss > np.maximum(_MOST_ERRORS * errors, harmless)
    is_rough = errors > np.maximum(_MOST_ERRORS * np.median(errors), harmless)
    errors = np.where(is_off, np.hypot(errors, miss), errors)
    return errors, np.where(is_off | is_rough, int(Flag.OUTLIER), 0)
