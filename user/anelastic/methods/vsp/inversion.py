"""From the loss at each level to the mean 1/Q of intervals, or to a profile.

    t* = a constant + Σ time in a cell · its 1/Q + noise + what the levels share

The terms for what they share are in `nuisances`. 1/Q is a free mean in each interval, plus a
variation about it whose size the data choose.
"""

from dataclasses import dataclass

import numpy as np

from anelastic.gather import Array
from anelastic.methods.vsp.losses import Losses
from anelastic.methods.vsp.nuisances import near_field, nuisance_terms
from anelastic.methods.vsp.options import VspOptions
from anelastic.methods.vsp.paths import Paths
from anelastic.methods.vsp.trend import local_slowness
from anelastic.stats.in_turn import fit_in_turn
from anelastic.stats.linear import Term, fit_linear

# The priors. The deviation of 1/Q about an interval's mean, or about the well's, with its odds.
_EVEN = (0, 0.002, 0.005, 0.012), (9, 1, 1, 1)
_UNEVEN = (0.002, 0.005, 0.01, 0.02), (1, 3, 4, 2)
_VARIATION_SPAN = 2.0  # periods of travel over which 1/Q is alike
_OVERBURDEN = 0.015  # how far 1/Q above the first level may be from that below it


@dataclass(frozen=True)
class Solution:
    """invq and invq_err have a value an interval. fitted: t* at the levels, without nuisances."""

    invq: Array
    invq_err: Array
    fitted: Array


@dataclass(frozen=True)
class Well:
    """The usable levels. clock: added to times from the source to state them. period: dominant.

    shots: as in `Levels`. seen: the frequency that each cell of the spectra sees.
    """

    depths: Array
    first_breaks: Array
    clock: float
    paths: Paths
    shots: Array
    seen: Array
    period: float
    options: VspOptions

    def is_inside(self, top: float, bottom: float) -> Array:
        slack = 1e-6 * np.ptp(self.depths)
        return (self.depths >= top - slack) & (self.depths <= bottom + slack)

    def vertical_times(self, depths: Array) -> Array:
        """Beyond the levels, at the velocity of the nearest ones."""
        edges, times = self.paths.edges[1:], self.paths.edge_times[1:]
        slowness = local_slowness(edges, times, self.period)
        beyond = depths - np.clip(depths, edges[0], edges[-1])
        beyond *= np.where(beyond < 0, slowness[0], slowness[-1])
        return self.clock + np.interp(depths, edges, times) + beyond

    def intervals(self, losses: Losses, bounds: Array) -> Solution:
        """The mean 1/Q, over time, between each pair of `bounds`. Only levels in them are fitted."""
        used = self.is_inside(bounds[0], bounds[-1])
        if used.sum() < 2:
            unknown = np.full(len(bounds) - 1, np.nan)
            return Solution(unknown, unknown, np.full(used.sum(), np.nan))
        return self._solve(losses, bounds, used, _EVEN)[0]

    def profile(self, losses: Losses) -> Solution:
        """The mean 1/Q from each level to the next, with no depth at which it may jump."""
        bounds, count = self.depths[[0, -1]], len(self.depths)
        mean, errors, variation = self._solve(losses, bounds, np.ones(count, bool), _UNEVEN)
        roots, modes = np.linalg.eigh(variation)
        cells = np.column_stack([np.ones(len(roots)), modes * np.sqrt(np.maximum(roots, 0))])
        design = np.column_stack([self._durations(losses) @ cells, np.full(count, self.period)])
        fit = fit_linear(losses.tstar, design, errors, priors=1.0 * np.ones(design.shape[1]))
        asked = np.pad(self._means(self.depths) @ cells, ((0, 0), (0, 1)))
        error = np.sqrt(np.maximum((asked @ fit.covariance * asked).sum(axis=1), 0))
        error = np.hypot(error, asked @ fit.influence @ self._drift)
        return Solution(asked @ fit.values, error, mean.fitted)

    def _solve(
        self, losses: Losses, bounds: Array, used: Array, unevenness: tuple[tuple[float, ...], ...]
    ) -> tuple[Solution, Array, Array]:
        """Also the covariance of the errors of t*, and that of 1/Q between cells."""
        zone = np.clip(self._zones(bounds), 0, len(bounds) - 2)
        zone[0] = zone[1]
        zones = (zone[:, None] == np.arange(len(bounds) - 1)).astype(float)
        times = self.paths.edge_times[1:] / (_VARIATION_SPAN * self.period)
        about_mean = np.eye(len(zone)) - zones @ self._means(bounds)
        variation = np.exp(-np.abs(times[:, None] - times)) * (zone[:, None] == zone)
        variation = about_mean @ variation @ about_mean.T

        durations = self._durations(losses)[used]
        design = np.column_stack([durations @ zones, np.full(len(durations), self.period)])
        # Time along the well as at an even speed, since first breaks may be flat at long offsets.
        places = self.depths[used] / np.ptp(self.depths) * np.ptp(self.paths.edge_times[1:])
        travel = np.maximum(self.paths.durations.sum(axis=1), self.period / 4)
        losses = losses.select(used)
        known = [near_field(losses, self.seen[used], travel[used]), _OVERBURDEN * durations[:, 0]]
        noise = np.diag(losses.noise + (1e-5 * self.period) ** 2)
        noise += sum(np.outer(each, each) for each in known)
        shots = self.shots[np.ix_(used, used)]
        groups, smooth = nuisance_terms(losses, design, places, shots, self.period)
        varying = Term.sized(durations @ variation @ durations.T, *unevenness)
        tstar, priors = losses.tstar, np.ones(design.shape[1])
        fit, expected = fit_in_turn(tstar, design, noise, [*groups, [*smooth, varying]], priors)
        # With a smooth error the best fit leans on the few levels at the ends, and swings with them,
        # as it does with the cubic bends. So the answer takes that error for a rough one and leaves
        # those bends alone, and its own error admits the cost.
        errors, wander = sum(expected[:-1], noise), expected[-3] + expected[-2]
        as_rough = errors - expected[0] - wander + np.diag(np.abs(wander).sum(axis=1))
        steady = fit_linear(tstar, design, as_rough, [varying], priors)
        invq = steady.values[:-1]
        # Laws of constant Q differ among themselves by a share 1/(πQ).
        error = np.sqrt(
            fit.errors[:-1] ** 2 + (invq - fit.values[:-1]) ** 2 + (invq**2 / np.pi) ** 2
        )
        error = np.hypot(error, steady.influence[:-1] @ self._drift[used])
        solution = Solution(invq, error, design @ steady.values + steady.predicted[0])
        variance = fit.chances[-1] @ np.square(unevenness[0])
        return solution, errors, variance * variation

    @property
    def _drift(self) -> Array:
        """The t* that a steady change of the source may add at each level, which no fit can see."""
        return self.options.drift * (self.depths - self.depths[0]) / np.ptp(self.depths)

    def _durations(self, losses: Losses) -> Array:
        """What 1/Q in each cell adds to the t* measured at each level."""
        if not self.options.dispersion:
            return self.paths.durations
        weights = self.paths.dispersion_weights()
        per_exponent = (losses.influence * np.log(self.seen)).sum(axis=1, keepdims=True)
        return self.paths.durations - per_exponent * (weights - weights.mean(axis=0)) / np.pi

    def _zones(self, bounds: Array) -> Array:
        return np.searchsorted(bounds, (self.paths.edges[1:] + self.paths.edges[:-1]) / 2) - 1

    def _means(self, bounds: Array) -> Array:
        is_in = self._zones(bounds) == np.arange(len(bounds) - 1)[:, None]
        means = is_in * np.r_[0, np.abs(self.paths.cell_times[1:]) + 1e-9]
        return means / (means.sum(axis=1, keepdims=True) + 1e-300)
