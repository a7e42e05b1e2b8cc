"""All steps of prestack Q inversion on one gather."""

from dataclasses import dataclass

from anelastic.gather import Gather
from anelastic.methods.psqi.horizons import Horizons, check_against
from anelastic.methods.psqi.inversion import FitOptions
from anelastic.methods.psqi.match import MatchOptions
from anelastic.methods.psqi.published import SurfaceOptions
from anelastic.methods.psqi.result import Estimate
from anelastic.modeling.wavelets import Wavelet


@dataclass(frozen=True, kw_only=True)
class PsqiOptions(FitOptions, SurfaceOptions, MatchOptions):
    def check(self) -> None:
        FitOptions.check(self)
        SurfaceOptions.check(self)


def estimate(
    gather: Gather,
    horizons: Horizons,
    options: PsqiOptions,
    is_taup: bool = False,
    source: Wavelet | None = None,
    is_picked: bool = True,
) -> Estimate:
    options.check_sampling(gather.dt)
    check_against(horizons, gather, is_taup)
    result = Estimate.matching(gather, horizons, options, is_taup, source, is_picked)
    return result.measured(options).inverted(options)
