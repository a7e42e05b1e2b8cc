"""The target's 1/Q for each beam: the combined ratio of equations 9–18, and its flags."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from anelastic.flags import Flag, judge
from anelastic.gather import Array
from anelastic.loss.pairs import Surface
from anelastic.loss.rows import row_losses
from anelastic.methods.strip.beams import Beams
from anelastic.methods.strip.loss import Loss
from anelastic.stats.robust import robust_fit

# A row is flagged where its event has less than this share of its largest amplitude, and where a
# crossing event had more than this share of its own.
_WEAK = 0.3
# It is also flagged past this many errors from the trend of all rows.
_MOST_ERRORS = 3.0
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
    time = time + sum(sum(shares[mode]) * beams.lags[mode] for mode in mixes)
    invq = sum(mix @ losses[mode].tstar for mode, mix in mixes.items()) / time
    covariance = np.sum([mix @ losses[m].covariance @ mix.T for m, mix in mixes.items()], axis=0)
    common = np.linalg.norm([mix @ losses[m].common for m, mix in mixes.items()], axis=0) / time
    deviations = np.sqrt(np.diag(covariance)) + 1e-9 * time
    overlap = np.maximum((covariance / np.outer(deviations, deviations)).sum(axis=1), 1)

    own = deviations / time
    miss = _off_trend(beams.columns["p"], invq, own)
    is_off = miss > _MOST_ERRORS * np.hypot(own, common)
    own = np.where(is_off, np.hypot(own, miss), own)
    flags = np.array([judge(*row) for row in zip(invq, np.hypot(own, common), strict=True)])
    flags[beams.heights["ps" if "ps" in mixes else "pp"] < _WEAK] |= Flag.WEAK_EVENT
    sizes = {mode: abs(sum(shares[mode])) for mode in mixes}
    for mode, size in sizes.items():
        flags[is_off | (size * beams.crossed[mode] > _WEAK * max(sizes.values()))] |= Flag.OUTLIER
    # A bed that either mode shows lies in the way of both.
    if any(each.pulse.has_thin_bed for each in losses.values()):
        flags |= Flag.INTERFERENCE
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
        loss, surface, mean = losses[mode], losses[mode].surface, weights @ mix
        if not surface.is_plain:
            contrast = loss.pulse.gamma * np.log(surface.seen_frequencies)
            surface = replace(surface, log_ratio=surface.log_ratio - contrast)
        for index, frequency in enumerate(frequencies):
            near = np.exp(-0.5 * ((surface.seen_frequencies - frequency) / width) ** 2)
            found = row_losses(surface, near * _strength(surface))
            invq[index] += mean @ found.tstar
            variance[index] += mean @ found.from_noise @ mean
            variance[index] += (mean @ found.from_interference) ** 2 + (mean @ loss.common) ** 2
    return invq, np.sqrt(variance)


def shared_frequencies(losses: Mapping[str, Loss], count: int) -> Array:
    """Inside every mode's band, by the width of the instantaneous slope; NaN if they do not meet."""
    surfaces = [each.surface for each in losses.values()]
    bands = (each.seen_frequencies.mean(axis=0)[_strength(each) == 1][[0, -1]] for each in surfaces)
    lows, highs = zip(*bands, strict=True)
    span = min(highs) - max(lows)
    return max(lows) + np.linspace(_LOCAL, 1 - _LOCAL, count) * (span if span > 0 else np.nan)


def _strength(surface: Surface) -> Array:
    """A value a frequency: 1 where the error is within three times the least, and fading beyond."""
    weights = surface.weights.sum(axis=0)
    # The core smooths the signal's spectrum, which overstates it at a steep end of the band.
    is_inside = surface.frequencies < surface.frequencies[-1] - 0.25 / surface.durations
    is_inside |= surface.frequencies <= surface.frequencies[weights.argmax()]
    return np.minimum(_MOST_ERRORS**2 * weights / weights.max(), 1) * is_inside


def _off_trend(slowness: Array, invq: Array, errors: Array) -> Array:
    """How far each row lies from a smooth trend that ignores the worst."""
    scaled = slowness / np.abs(slowness).max()
    powers = (0, 2, 4) if scaled.min() * scaled.max() >= 0 else (0, 2, 1)
    design = scaled[:, None] ** powers[: 1 + len(invq) // 5]
    return np.abs(invq - design @ robust_fit(design, invq, errors)[0])
