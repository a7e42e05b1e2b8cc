"""The losses of the levels, turned into 1/Q of given intervals or of a profile."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic.estimate.vsp.inversion import EVEN, UNEVEN, Problem, Solution, solve
from anelastic.estimate.vsp.methods import Losses
from anelastic.estimate.vsp.paths import Paths
from anelastic.estimate.vsp.spectra import LevelSpectra
from anelastic.estimate.vsp.trend import local_slowness
from anelastic.gather import Array

# Interference is alike over this many periods of one-way time, and 1/Q over this many.
_INTERFERENCE_SPAN, _VARIATION_SPAN = 0.5, 2.0
# How far 1/Q above the first level may be from that below it.
_OVERBURDEN_SPREAD = 0.015
# Thin beds at an interval's end may make t* step by about this many periods.
_STEP = 0.003
# Near fields and what is left of echoes bend t* smoothly, and so unseen, by about this many.
_FINEST = 0.001
# What is left of a force's S wave bends t* by about this many, a period's travel from the source.
_SOURCE_SHEAR = 0.01


@dataclass(frozen=True)
class Well:
    """The usable levels. clock: added to times from the source to state them. period: dominant."""

    depths: Array
    first_breaks: Array
    clock: float
    paths: Paths
    spectra: LevelSpectra
    period: float
    dispersion: bool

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
        zone = self._zones(bounds)
        zone[0] = zone[1]
        problem = self._problem(losses, np.clip(zone, 0, len(bounds) - 2), *bounds[[0, -1]])
        solution = solve(problem, self._means(bounds), EVEN)
        least = _FINEST * self.period / (np.abs(np.diff(self.vertical_times(bounds))) + 1e-9)
        return replace(solution, invq_err=np.hypot(solution.invq_err, least))

    def profile(self, losses: Losses) -> Solution:
        """The mean 1/Q from each level to the next, with no depth at which it may jump."""
        means = self._means(self.depths)
        problem = self._problem(losses, np.zeros(means.shape[1], int), -np.inf, np.inf)
        return solve(problem, means, UNEVEN)

    def _zones(self, bounds: Array) -> Array:
        return np.searchsorted(bounds, (self.paths.edges[1:] + self.paths.edges[:-1]) / 2) - 1

    def _means(self, bounds: Array) -> Array:
        is_in = self._zones(bounds) == np.arange(len(bounds) - 1)[:, None]
        means = is_in * np.r_[0, np.abs(self.paths.cell_times[1:]) + 1e-9]
        return means / (means.sum(axis=1, keepdims=True) + 1e-300)

    def _problem(self, losses: Losses, zone: Array, top: float, bottom: float) -> Problem:
        used, paths = self.is_inside(top, bottom), self.paths
        influence, seen = losses.influence[used], np.maximum(self.spectra.seen[used], 1e-3)
        design = paths.durations[used]
        even_times = self.depths[used] * np.ptp(paths.edge_times[1:]) / np.ptp(self.depths)
        travel = np.maximum(design.sum(axis=1), 0.8 * even_times)
        if self.dispersion:
            weights = paths.dispersion_weights()[used]
            per_exponent = (influence * np.log(seen)).sum(axis=1, keepdims=True)
            design = design - per_exponent * (weights - weights.mean(axis=0)) / np.pi
        # An explosion's near field adds 1/(2k²r²) to ln(amplitude), and a force's nothing.
        phases = 2 * np.pi * np.maximum(seen * travel[:, None], 0.3)
        near_field = 0.5 * (influence * 0.5 / phases**2).sum(axis=1)
        overburden = _OVERBURDEN_SPREAD * paths.durations[used, 0]
        overburden -= overburden.mean()
        shear = _SOURCE_SHEAR * self.period / np.maximum(travel / self.period, 0.5) ** 3
        known = losses.shared[np.ix_(used, used)]
        known = known + sum(np.outer(each, each) for each in (near_field, shear, overburden))
        level_zones = zone[np.searchsorted(paths.edges, self.depths[used]) - 1]
        steps = np.minimum.outer(level_zones, level_zones) - level_zones.min()
        known += (_STEP * self.period) ** 2 * steps
        # One size a zone, or the fit would lean on chance differences between the levels' errors.
        is_alike = level_zones == level_zones[:, None]
        sizes = np.exp(is_alike @ np.log(losses.variance[used]) / is_alike.sum(axis=1) / 2)
        variation = self._alike(paths.edge_times[1:], _VARIATION_SPAN) * (zone == zone[:, None])
        return Problem(
            losses.tstar[used],
            design,
            losses.variance[used],
            self._alike(even_times, _INTERFERENCE_SPAN) * np.outer(sizes, sizes),
            known,
            (zone[:, None] == np.unique(zone)).astype(float),
            variation,
        )

    def _alike(self, times: Array, periods: float) -> Array:
        return np.exp(-np.abs(np.subtract.outer(times, times)) / (periods * self.period))
