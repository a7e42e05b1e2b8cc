"""All steps of prestack Q inversion on one gather."""

from dataclasses import dataclass
from typing import Any

from anelastic.estimate.psqi.horizons import HorizonOptions, Horizons
from anelastic.estimate.psqi.match import MatchOptions
from anelastic.estimate.psqi.result import Estimate
from anelastic.estimate.ratio.inversion import FitOptions
from anelastic.estimate.ratio.measure import RatioOptions
from anelastic.gather import Gather
from anelastic.physics.layers import LayeredModel


@dataclass(frozen=True, kw_only=True)
class PsqiOptions(FitOptions, RatioOptions, MatchOptions, HorizonOptions):
    def check(self) -> None:
        FitOptions.check(self)
        RatioOptions.check(self)


def estimate(
    gather: Gather, horizons: Horizons, options: PsqiOptions, is_taup: bool = False
) -> Estimate:
    options.check_sampling(gather.dt)
    result = Estimate.matching(gather, horizons, options, is_taup)
    return result.measured(result.pairs, options).inverted(options)


def psqi(gather: Gather, *, model: LayeredModel | None = None, **options: Any) -> dict[str, float]:
    """Interval 1/Q between two reflections of a CMP gather that has not been NMO-corrected.

    Give t1, v1, t2 and v2 (zero-offset times in seconds, stacking velocities), or `model` and
    `layers`. Keywords are the parameters of `sfqpsqi`, and the result has its columns: invq,
    invq_err, q, fmin, fmax, flag and more. A gather that cannot be measured gives NaN and a flag.
    """
    settings = PsqiOptions.from_keywords(options)
    return estimate(gather, settings.horizons(model), settings).row
