"""Step 3: one fit of all traces' t* to traveltime and azimuth, with what they share.

    t* = level(φ) + (t − t0)·slope(φ) + close reflections + weathering + noise

The slope is the 1/Q of equation 3. It and the level each have a mean and a cos 2φ term.
"""

from dataclasses import replace

import numpy as np

from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.azimuth.basis import TRACES_A_FUNCTION, lateness, smooth_basis
from anelastic.methods.azimuth.direction import Curve, azimuth_spread
from anelastic.methods.azimuth.losses import Losses
from anelastic.methods.azimuth.nuisances import (
    Interference,
    interference,
    odds_given_isotropy,
    weathering,
)
from anelastic.physics.directions import harmonics
from anelastic.stats.linear import LinearFit, fit_linear
from anelastic.stats.misfit import SIGNIFICANCE
from anelastic.stats.robust import robust_fit

# Columns of the design: the slope's three terms, the level's cos 2φ and sin 2φ, and a constant.
_SLOPE, _TURNS, _TERMS = slice(3), slice(1, 5), 6
# Far wider than any 1/Q; it holds what the geometry leaves open.
_ANY_INVQ = 10.0
# The next term of a series in offset or azimuth is expected to be this share of the last.
_NEXT_TERM = 0.3
# Misses beyond this many standard deviations lose weight; Gaussian noise hardly notices.
_WILD = 3.0
# The `azimuth_spread` of a fan of 70°.
_NARROW = 0.2


class JointFit:
    """`tstar` is the target's less the reference's, and `delays` its traveltime likewise.
    `weights` and `residuals` have a value a trace too. `shared` is the curve's covariance without its
    noise, and `weathered` the chance of uneven weathering. `weathering` is a station's deviation
    of t* in s, if it is known."""

    def __init__(self, losses: Losses, weathering: float | None = None) -> None:
        self._losses, above = losses, losses.reference
        self.tstar, self.delays, variances = losses.tstar, losses.times, losses.variances
        removed = losses.removed
        if above:
            self.tstar, self.delays = self.tstar - above.tstar, self.delays - above.times
            variances, removed = variances + above.variances, removed - above.removed
        self.weights = trace_weights(losses, self.tstar, variances)
        self._basis = smooth_basis(losses.times, losses.azimuths, self.weights)
        self._sums = self._basis.T * self.weights
        is_enough = len(variances) >= 3 * TRACES_A_FUNCTION
        self.spread = azimuth_spread(losses.azimuths, self.weights) * is_enough
        turn = harmonics(losses.azimuths)
        self._centre = np.zeros(2) if self.spread else np.average(turn, 0, self.weights)
        self._turn = turn - self._centre

        beds = [self._interference(each) for each in (losses, above) if each]
        design = self._design(losses)
        if above:
            # Either the rock above the reference turns with azimuth as the rest does, or not at all.
            alone = self._fit(losses.tstar, design, beds[:1], weathering)[0]
            upper = self._design(above)
            upper[:, _TERMS - 1] = 0
            designs = design - upper, design - upper * (np.arange(_TERMS) == 0)
            beds[1] = replace(beds[1], values=-beds[1].values)
            fits = [self._fit(self.tstar, each, beds, 0) for each in designs]
            chances = _chances([fit for fit, _ in fits], alone)
            design, (fit, self.residuals) = designs[chances.argmax()], fits[chances.argmax()]
            apart = (fits[0][0].values - fits[1][0].values)[_SLOPE]
            doubt, self._presumed = chances.min() * np.outer(apart, apart), fit
        else:
            fit, self.residuals = self._fit(self.tstar, design, beds, weathering)
            doubt = np.zeros((3, 3))
        self._finer = fit.values[_TERMS : _TERMS + 4]

        self.flag = losses.flag
        crossed = max(np.mean(_from_crossing(each) > 0) for each in (losses, above) if each)
        # Noise alone makes a trace's bends so large far less often than the level of a flag.
        if any(each.is_evident for each in beds) or crossed > 2 * SIGNIFICANCE:
            self.flag |= Flag.INTERFERENCE
        # Laws of constant Q differ among themselves by a share 1/(πQ).
        doubt[0, 0] += (fit.values[0] ** 2 / np.pi) ** 2
        # Weathering that may or may not be there gives the mean longer tails than its variance tells.
        doubt[0, 0] += max(fit.posterior.covering()[1] ** 2 - fit.covariance[0, 0], 0)
        late = np.average(losses.times, weights=self.weights) - losses.ellipse.t0
        level = np.kron([[1, 0], [late, losses.ellipse.t0]], np.eye(2))
        turning = level @ self._presumed.covariance[_TURNS, _TURNS] @ level.T
        self.curve = Curve(
            fit.values[_SLOPE],
            fit.covariance[_SLOPE, _SLOPE] + doubt,
            len(variances) - len(self._sums) + TRACES_A_FUNCTION,
            self.flag | (Flag.NARROW_RANGE if self.spread < _NARROW else Flag.GOOD),
            fit.covariance[1:3, 1:3],
            (level @ self._presumed.values[_TURNS], turning + np.pad(doubt[1:, 1:], (0, 2))),
        )
        gains = fit.influence[_SLOPE]
        self.removed = gains @ self._sums @ removed
        self.shared = self.curve.covariance - self._unit * gains @ gains.T

    def at(self, azimuth: float) -> Array:
        """What takes the slope's three terms to its value at `azimuth`."""
        return np.r_[1, harmonics(np.array(azimuth)) - self._centre]

    def sector(self, inside: Array, azimuth: float) -> tuple[float, float]:
        """1/Q at `azimuth` from these traces, and its error from noise.

        Across a sector the level can change more than it does with offset, so the sector's own line
        is fitted to what the whole fit leaves, and added to that fit's slope at the sector's middle.
        """
        weights = self.weights[inside]
        delays = self.delays[inside] - np.average(self.delays[inside], weights=weights)
        leverage = weights @ delays**2 + 1e-300
        own = (weights * delays) @ self.residuals[inside] / leverage
        finer = np.r_[harmonics(np.array(azimuth), 4), harmonics(np.array(azimuth), 6)]
        whole = self.at(azimuth) @ self.curve.terms + finer @ self._finer
        return float(whole + own), float(np.sqrt(self._unit / leverage))

    def _design(self, event: Losses) -> Array:
        late, t0 = event.times[:, None] - event.ellipse.t0, event.ellipse.t0
        return np.c_[late, late * self._turn, t0 * self._turn, np.ones_like(late)]

    def _scatter(self, values: Array) -> Array:
        """The covariance of these columns on a trace of weight 1, from what is not smooth."""
        rest = values - self._basis @ (self._sums @ values)
        return rest.T * self.weights @ rest / (len(rest) - len(self._sums))

    def _interference(self, event: Losses) -> Interference:
        count, freedom = event.bends.shape[1], len(self.weights) - len(self._sums)
        found = self._scatter(event.bends)
        # Few traces cannot fix a covariance, and bends are about as noisy as each other.
        usual = (np.trace(found) / count + 1e-12) * np.eye(count)
        return interference(
            event, self.weights, usual + (found - usual) * freedom / (freedom + count)
        )

    def _fit(
        self, tstar: Array, design: Array, beds: list[Interference], size: float | None
    ) -> tuple[LinearFit, Array]:
        """The fit, and what it leaves of each trace's t*."""
        losses, sums = self._losses, self._sums
        # Few traces cannot fix their scatter, so the noise model counts as a few more.
        freedom = len(tstar) - len(sums)
        self._unit = (freedom * self._scatter(tstar[:, None]).item() + 2) / (freedom + 2)
        noise = self._unit * np.eye(len(sums))
        tuning = 0.0
        for bed in beds:
            tstar = tstar - bed.patterns @ bed.values
            noise += sums @ bed.patterns @ bed.covariance @ (sums @ bed.patterns).T
            tuning += (
                np.sqrt(bed.values[0] ** 2 + bed.covariance[0, 0].clip(0))
                * bed.patterns[:, 0].std()
            )
        data = sums @ (tstar - np.average(tstar, weights=self.weights))
        rough = np.linalg.lstsq(sums @ design, data, rcond=1e-6)[0]

        # Neither cos 2φ nor a straight line is exact, and what they leave is no weathering.
        late, span = lateness(losses.times)[:, None], np.ptp(losses.times) / 2
        curved = np.polynomial.legendre.legvander(late[:, 0], 5)[:, 2:]
        bent = _NEXT_TERM * 2 * span / losses.ellipse.t0 * span
        whole = self.delays[:, None]
        swing = np.linalg.norm(rough[3:5]) * bool(self.spread)
        columns, priors = zip(
            (design, np.full(_TERMS, _ANY_INVQ)),
            (whole * harmonics(losses.azimuths, 4), np.full(2, _NEXT_TERM * swing)),
            (whole * harmonics(losses.azimuths, 6), np.full(2, _NEXT_TERM**2 * swing)),
            (curved[:, :1] * self._turn, np.full(2, bent * np.linalg.norm(rough[1:3]))),
            (
                curved[:, 1:2] * self._turn,
                np.full(2, _NEXT_TERM * bent * np.linalg.norm(rough[1:3])),
            ),
            (curved, (bent * abs(rough[0]) + tuning) * _NEXT_TERM ** np.arange(4)),
            strict=True,
        )
        design = np.hstack(columns)
        stations = weathering(losses, sums, size, data)
        reduced, widths = sums @ design, np.concatenate(priors) + 1e-12
        fit = fit_linear(data, reduced, noise, [stations], widths)
        # The direction takes these odds, since it presumes that the swing is real.
        self._presumed = fit
        if size is None and self.spread:
            odds = odds_given_isotropy(fit, _TURNS)
            stations = replace(stations, odds=stations.odds * odds)
            fit = fit_linear(data, reduced, noise, [stations], widths)
        self.weathered = float(fit.chances[0][2:].sum() if size is None else size > 0)
        return fit, tstar - design @ fit.values - self._basis @ sum(fit.predicted, 0 * data)


def trace_weights(losses: Losses, tstar: Array, variances: Array) -> Array:
    """Inverse variances, with the scatter that `variances` miss added, and lower for outliers."""
    variances = variances + _from_crossing(losses)
    variances += _from_crossing(losses.reference) if losses.reference else 0
    basis = smooth_basis(losses.times, losses.azimuths, 1 / variances)
    errors = np.sqrt(np.maximum(variances, np.median(variances)))
    squares = (tstar - basis @ robust_fit(basis, tstar, errors)[0]) ** 2
    # The median of a squared unit normal is 0.455.
    variances = variances + max(np.median(squares / 0.455 - variances), 0)
    return 1 / np.maximum(variances, squares / _WILD**2)


def _from_crossing(losses: Losses) -> Array:
    """The variance of t* where another event enters the window, as far larger bends than usual show.

    It spoils neighbouring traces alike, so together they count as one.
    """
    squares = np.mean((losses.bends - np.median(losses.bends, axis=0)) ** 2, axis=1)
    usual = np.maximum(np.median(squares / losses.variances), 1) * losses.variances
    excess = np.maximum(squares - _WILD**2 * usual, 0)
    return excess * np.count_nonzero(excess)


def _chances(fits: list[LinearFit], alone: LinearFit) -> Array:
    """Of each of `fits`, by how well its terms in azimuth agree with those of the target alone."""
    deviances = []
    for fit in fits:
        apart = (fit.values - alone.values)[_TURNS]
        covariance = (fit.covariance + alone.covariance)[_TURNS, _TURNS]
        deviances.append(apart @ np.linalg.solve(covariance, apart))
    odds = np.exp((min(deviances) - np.array(deviances)) / 2)
    return odds / odds.sum()
