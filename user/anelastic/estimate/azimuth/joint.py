"""The default estimator: one robust regression of all traces' t* on traveltime and azimuth."""

import numpy as np

from anelastic.estimate.azimuth.direction import Curve
from anelastic.estimate.azimuth.losses import Losses
from anelastic.estimate.azimuth.regression import influence, robust_weights
from anelastic.estimate.azimuth.trend import LEVEL_TURN, MEAN_SLOPE, SLOPE, SLOPE_TURN, Trend
from anelastic.flags import Flag
from anelastic.gather import Array

# Noise lifts the bends' mean square above these multiples of their variance once in 20 and in 1000.
_CHANCE_BEND, _SURE_BEND = 3.0, 7.0
# No 1/Q is trusted to better than this share of the mean, plus this much.
_LEAST_SHARE, _LEAST_ERROR = 0.005, 1e-5
# Interference earns a flag once its own error is this share of the estimate, or the second
# share where the bends are beyond chance or other events are in sight.
_SERIOUS_INTERFERENCE, _EVIDENT_INTERFERENCE = 0.25, 0.1
# Above this clutter the event is one of a train, whose tuning changes with offset. Random trains fake
# a 1/Q of about _TUNING·clutter·period/t0, and under an NMO ellipse this share of it turns with azimuth.
_TRAIN, _TUNING, _TURNING_SHARE = 0.12, 3.0, 0.15
# The `azimuth_spread` of a fan of 70°.
_NARROW = 0.2


class JointFit:
    """`weights` and `residuals` have a value a trace. `systematic` is the variance of a sector's
    1/Q that no number of traces removes."""

    def __init__(self, losses: Losses) -> None:
        self._losses, self.times = losses, losses.times
        trend = Trend.over(self.times, losses.offsets, losses.azimuths, 1 / losses.variances)
        self.weights = robust_weights(trend.design, losses.tstar, losses.variances)
        self.trend = trend = Trend.over(self.times, losses.offsets, losses.azimuths, self.weights)
        gains = influence(trend.design, self.weights)
        values = np.c_[losses.tstar, losses.bends]
        terms = gains @ values
        misses = values - trend.design @ terms
        self.residuals = misses[:, 0]
        leverage = np.minimum((gains.T * trend.design).sum(axis=1), 0.95)
        self._unit = float(self.weights @ self.residuals**2 / (1 - leverage).sum())

        # Each trace's own miss stands for its variance, so the errors hold if the weights do not.
        squares = misses**2 / (1 - leverage)[:, None]
        covariance = (gains * squares[:, 0]) @ gains.T
        least = (_LEAST_SHARE * abs(terms[0, 0]) + _LEAST_ERROR * trend.span) ** 2
        bent, is_interfered = _from_bends(terms, gains**2 @ squares[:, 1:], losses, trend.span)
        # What limits the method is much the same at every azimuth, and must not blunt the p-value.
        floors = least * np.r_[1, np.full(len(bent) - 1, _TURNING_SHARE**2)]
        covariance += np.diag(bent + floors)
        self.systematic = float(bent[0] + bent[1] + least) / trend.span**2

        shares = (gains[SLOPE_TURN] ** 2).sum(axis=0) / self.weights + 1e-100
        is_interfered &= bent[0] > 100 * least
        self.flag = losses.flag | (Flag.INTERFERENCE if is_interfered else Flag.GOOD)
        self.curve = Curve(
            terms[SLOPE, 0] / trend.span,
            covariance[SLOPE, SLOPE] / trend.span**2,
            float(shares.sum() ** 2 / (shares @ shares)),
            self.flag | (Flag.NARROW_RANGE if trend.spread < _NARROW else Flag.GOOD),
            (terms[LEVEL_TURN, 0], covariance[LEVEL_TURN, LEVEL_TURN]),
        )
        self.removed = Curve(gains[SLOPE] @ losses.removed / trend.span, np.eye(3), 1)

    def sector(self, inside: Array, azimuth: float) -> tuple[float, float]:
        """1/Q at `azimuth` from these traces alone, and its error from noise.

        Across a sector the level can change more than it does with offset, so the sector's own line
        is fitted to what the trend leaves, and added to the trend's slope at the sector's middle.
        """
        weights = self.weights[inside]
        delays = self.times[inside] - np.average(self.times[inside], weights=weights)
        leverage = weights @ delays**2
        own = (weights * delays) @ self.residuals[inside] / leverage
        return float(self.curve.at(np.array(azimuth)) + own), float(np.sqrt(self._unit / leverage))


def _from_bends(terms: Array, variances: Array, losses: Losses, span: float) -> tuple[Array, bool]:
    """A variance a term: what bends a spectrum with offset or azimuth is likely to tilt it as much.

    Also whether that earns a flag. A wavelet that rings looks like a train of events, but does not bend.
    """
    found, chance = (terms[:, 1:] ** 2).mean(axis=1), variances.mean(axis=1)
    bent = np.zeros(len(found))
    for group in (MEAN_SLOPE, SLOPE_TURN, LEVEL_TURN):
        bent[group] = max((found - _CHANCE_BEND * chance)[group].mean(), 0)
    is_cluttered, excess = losses.clutter > _TRAIN, found[0] - _SURE_BEND * chance[0]
    tuning = _TUNING * losses.clutter * losses.period / losses.ellipse.t0 * span
    if is_cluttered and excess > (0.1 * tuning) ** 2:
        bent[0] = max(bent[0], tuning**2)
        bent[1:] = np.maximum(bent[1:], _TURNING_SHARE**2 * bent[0])
        return bent, True
    share = _EVIDENT_INTERFERENCE if is_cluttered or excess > 0 else _SERIOUS_INTERFERENCE
    return bent, bent[0] > (share * terms[0, 0]) ** 2
