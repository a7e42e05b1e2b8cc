"""The parameters of a VSP estimate."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from anelastic.errors import InputError
from anelastic.estimate.ratio.measure import BandOptions
from anelastic.options import option
from anelastic.spectra.tapers import Spectrum

Method = Literal["ratio", "centroid", "peak", "match"]


@dataclass(frozen=True, kw_only=True)
class SpectrumOptions(BandOptions):
    spectrum: Spectrum = option("fourier", "one flat-topped taper, or three of Slepian's")
    length: float | None = option(
        None, "length of the window; default: 3 to 6 periods, as the pulse rings", "s", above=0
    )


@dataclass(frozen=True, kw_only=True)
class VspOptions(SpectrumOptions):
    zint: tuple[float, ...] | None = option(
        None, "depths that bound the intervals; default: the first and last level", "length"
    )
    method: Method = option(
        "ratio", "which of spectral ratio, centroid shift, peak shift and matching fills invq"
    )
    separate: bool = option(True, "take out upgoing waves and the source's S wave")
    dispersion: bool = option(
        True, "correct for the change of transmission and spreading with frequency"
    )
    soffset: float = option(0.0, "horizontal distance from the source to the well", "length")
    sz: float = option(0.0, "depth of the source", "length")
    datum: float = option(0.0, "with model=: the depth of the model's top", "length")
    t0: float | None = option(
        None, "first break of a receiver at the source; default: see the method's page", "s"
    )

    def check(self) -> None:
        super().check()
        if self.zint is None:
            return
        if len(self.zint) < 2:
            raise InputError("zint= needs at least two depths, as in zint=100,400")
        for upper, lower in pairwise(self.zint):
            if lower <= upper:
                raise InputError(f"zint= must increase, but {lower:g} follows {upper:g}")
