"""The parameters of a VSP estimate."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from anelastic.errors import InputError
from anelastic.loss.options import BandOptions
from anelastic.options import option
from anelastic.spectra.tapers import Spectrum

Method = Literal["ratio", "centroid", "peak", "match"]


@dataclass(frozen=True, kw_only=True)
class VspOptions(BandOptions):
    spectrum: Spectrum = option("fourier", "one flat-topped taper, or three of Slepian's")
    length: float | None = option(
        None,
        "length of the window; default: 4 dominant periods, or more if the pulse rings",
        "s",
        above=0,
    )
    zint: tuple[float, ...] | None = option(
        None, "depths that bound the intervals; default: the first and last level", "length"
    )
    method: Method = option(
        "ratio", "which of spectral ratio, centroid shift, peak shift and matching fills invq"
    )
    separate: bool = option(True, "take out upgoing, tube and S waves")
    dispersion: bool = option(
        True, "correct for the change of transmission and spreading with frequency"
    )
    drift: float = option(
        0.0,
        "likely steady change of the source's t* from the first level to the last; it adds to the error",
        "s",
        at_least=0,
        at_most=0.1,
    )
    soffset: float = option(0.0, "horizontal distance from the source to the well", "length")
    sz: float | None = option(
        None, "depth of the source; default: 0 with soffset=, else from the spreading", "length"
    )
    datum: float = option(0.0, "with model=: the depth of the model's top", "length")
    t0: float | None = option(
        None,
        "first break of a receiver at the source; default: times stay on the record's clock",
        "s",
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
