"""All steps of prestack Q inversion on one gather."""

from dataclasses import dataclass

from anelastic.estimate.psqi.horizons import Horizons, check_against
from anelastic.estimate.psqi.match import MatchOptions
from anelastic.estimate.psqi.result import Estimate
from anelastic.estimate.ratio.inversion import FitOptions
from anelastic.estimate.ratio.measure import RatioOptions
from anelastic.gather import Gather


@dataclass(frozen=True, kw_only=True)
class PsqiOptions(FitOptions, RatioOptions, MatchOptions):
    def check(self) -> None:
        FitOptions.check(self)
        RatioOptions.check(self)


def estimate(
    gather: Gather, horizons: Horizons, options: PsqiOptions, is_taup: bool = False
) -> Estimate:
    options.check_sampling(gather.dt)
    check_against(horizons, gather, is_taup)
    result = Estimate.matching(gather, horizons, options, is_taup)
    return result.measured(result.pairs, options).inverted(options)
