"""All steps of prestack Q inversion on one gather."""

from dataclasses import dataclass

from anelastic.gather import Gather
from anelastic.loss.options import RatioOptions
from anelastic.methods.psqi.horizons import Horizons, check_against
from anelastic.methods.psqi.inversion import FitOptions
from anelastic.methods.psqi.match import MatchOptions
from anelastic.methods.psqi.result import Estimate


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
    return result.measured(options).inverted(options)
