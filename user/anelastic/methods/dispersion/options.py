"""The parameters of the dispersion measurement."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.methods.dispersion.ridge import GaborOptions
from anelastic.options import Recipe, option

_MOST_ROWS = 10**4


@dataclass(frozen=True, kw_only=True)
class DispersionOptions(GaborOptions):
    method: Literal["phase", "maxima", "first"] = option(
        "phase", "maxima and first pick a Gabor ridge, as the paper does, and have its bias"
    )
    recipe: Recipe = option(
        "default", "paper gives Innanen's Gabor picks, equation 9 and match of Q, with their bias"
    )
    fmin: float | None = option(None, "lowest frequency; default: the pilot's", "Hz", at_least=0)
    fmax: float | None = option(None, "highest frequency; default: the pilot's", "Hz", above=0)
    df: float | None = option(
        None, "frequency step of the result; default: a round one, for about 100", "Hz", above=0
    )
    phase: float | None = option(
        None,
        "how far the record's phase leads the pilot's at the source, 180 for reversed polarity; "
        "default: found from the data",
        "degrees",
        at_least=-360,
        at_most=360,
    )
    pair: int = option(
        0,
        "measure from each receiver to the one this many further from the source; 0: from the pilot",
        at_least=0,
    )
    law: Literal["auto", "kjartansson", "futterman", "aki"] = option(
        "auto", "the law of the Q fit; auto is kjartansson unless another fits clearly better"
    )
    fref: float | None = option(
        None, "frequency at which Q and vref are given; default: the sweep's top", "Hz", above=0
    )
    vref: float | None = option(
        None,
        "velocity at fref that recipe=paper holds while it matches Q; default: fitted",
        "length/s",
        above=0,
    )
    tilt: float = option(
        0.0,
        "standard deviation of the ground force's tilt against the pilot, across the band; it "
        "widens invq_amp_err where the distances cannot show the tilt",
        "dB",
        at_least=0,
    )

    @property
    def constant(self) -> float | None:
        """The lag in cycles that is not travel, up to whole ones, where it is known."""
        return None if self.phase is None else 0.0 if self.pair else -self.phase / 360

    @property
    def picks_ridge(self) -> bool:
        return self.method != "phase" or self.recipe == "paper"

    def check(self) -> None:
        if self.fmin is not None and self.fmax is not None and self.fmin >= self.fmax:
            raise InputError(f"fmin={self.fmin:g} must be below fmax={self.fmax:g}")
        if self.pair and self.picks_ridge:
            raise InputError("pair= needs method=phase, and no recipe=paper")
        if self.vref and not self.picks_ridge:
            raise InputError("vref= needs recipe=paper; the default measures the velocity")

    def frequencies(self, low: float, high: float) -> Array:
        """Those of the result: the multiples of the step within a band."""
        rough = (high - low) / 100
        decade = 10 ** np.floor(np.log10(rough))
        step = self.df or decade * max(each for each in (1, 2, 5) if each * decade <= rough * 1.1)
        first, last = max(np.ceil(low / step), 1), np.floor(high / step)
        if not 0 < last - first < _MOST_ROWS:
            raise InputError(
                f"df={step:g} must give 2 to {_MOST_ROWS} frequencies from {low:.4g} to {high:.4g} Hz"
            )
        return step * np.arange(first, last + 1)
