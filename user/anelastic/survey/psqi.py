"""Prestack Q inversion of a survey's gathers, whose `Bin.values` hold their "picks"."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.psqi.fused import PsqiOptions
from anelastic.methods.psqi.horizons import Horizons, IntervalOptions, are_possible, check_against
from anelastic.methods.psqi.match import MatchOptions
from anelastic.methods.psqi.result import Estimate
from anelastic.methods.psqi.supergather import supergather
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.layers import LayeredModel
from anelastic.survey.blocks import Bin, Measure

# With fewer traces, the spread says too little about its unit of length.
_TRACES_TO_JUDGE_UNITS = 6


@dataclass(frozen=True)
class Matcher:
    """Step 1. `typical` picks, the survey's medians, decide whether the input is refused; a
    gather whose own picks are impossible, or off the record, is only flagged."""

    intervals: IntervalOptions
    model: LayeredModel | None
    typical: Array
    options: MatchOptions
    is_taup: bool
    source: Wavelet | None = None
    is_picked: bool = True

    @classmethod
    def of(
        cls,
        intervals: IntervalOptions,
        picks: Array,
        model: LayeredModel | None,
        options: MatchOptions,
        is_taup: bool,
        source: Wavelet | None = None,
        is_picked: bool = True,
    ) -> "Matcher":
        pairs = np.lib.stride_tricks.sliding_window_view(picks, 2, axis=2).transpose(2, 0, 1, 3)
        possible = [each[are_possible(each)] for each in pairs]
        typical = [each[np.argsort(each[:, 0, 1])[len(each) // 2]] for each in possible]
        plain = IntervalOptions(eta1=intervals.eta1, eta2=intervals.eta2, layers=intervals.layers)
        return cls(plain, model, np.array(typical), options, is_taup, source, is_picked)

    def horizons(self, picks: Array) -> Horizons:
        return (
            self.intervals.from_model(self.model)
            if self.model
            else self.intervals.from_picks(picks)
        )

    def __call__(self, bins: Sequence[Bin], interval: int = 0) -> Estimate:
        gather = bins[0].gather
        judge_units = len(gather.traces) >= _TRACES_TO_JUDGE_UNITS
        check_against(
            self.horizons(self.typical[interval]), gather, self.is_taup, interval, judge_units
        )
        picks = [each.values["picks"][:, interval : interval + 2] for each in bins]
        if not are_possible(picks[0]):
            return Estimate({"flag": Flag.NO_EVENT})
        if picks[0][0, 0] < gather.start or picks[0][0, 1] > gather.end:
            return Estimate({"flag": Flag.OFF_RECORD})
        usable = [k for k, own in enumerate(picks) if k == 0 or are_possible(own)]
        horizons = [self.horizons(picks[k]) for k in usable]
        merged = supergather([bins[k].gather for k in usable], horizons, self.is_taup)
        return Estimate.matching(
            merged, horizons[0], self.options, self.is_taup, self.source, self.is_picked
        )


@dataclass(frozen=True)
class Inverter:
    """All steps, for every interval."""

    matcher: Matcher
    options: PsqiOptions
    tabulate: Callable[[Estimate, int], Mapping[str, Array]]

    def estimate(self, bins: Sequence[Bin], interval: int) -> Estimate:
        return self.matcher(bins, interval).measured(self.options).inverted(self.options)

    @property
    def steps(self) -> Measure:
        return self._matched, self._measured, self._inverted

    def _matched(self, bins: Sequence[Bin]) -> list[Estimate]:
        intervals = range(len(self.matcher.typical))
        return [replace(self.matcher(bins, k), matched=None) for k in intervals]

    def _measured(self, results: list[Estimate]) -> list[Estimate]:
        return [each.measured(self.options) for each in results]

    def _inverted(self, results: list[Estimate]) -> dict[str, Array]:
        tables = [self.tabulate(each.inverted(self.options), k) for k, each in enumerate(results)]
        return {name: np.array([each[name] for each in tables]) for name in tables[0]}
