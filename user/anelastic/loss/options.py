"""The parameters of the band and of the window, which the methods share."""

from dataclasses import dataclass
from typing import Literal

from anelastic.errors import InputError
from anelastic.gather import check_below_nyquist
from anelastic.options import Options, option
from anelastic.spectra.windows import Transform, Window


@dataclass(frozen=True, kw_only=True)
class BandOptions(Options):
    fmin: float | None = option(
        None, "lowest frequency; default: from signal and noise", "Hz", at_least=0
    )
    fmax: float | None = option(
        None, "highest frequency; default: from signal and noise", "Hz", above=0
    )

    def check(self) -> None:
        if self.fmin is not None and self.fmax is not None and self.fmin >= self.fmax:
            raise InputError(f"fmin={self.fmin:g} must be below fmax={self.fmax:g}")

    def check_sampling(self, dt: float) -> None:
        check_below_nyquist("fmin", self.fmin, dt)
        check_below_nyquist("fmax", self.fmax, dt)


@dataclass(frozen=True, kw_only=True)
class RatioOptions(BandOptions):
    transform: Transform | None = option(
        None, "the arrivals' window; fourier is Hamming's; default: hann, or stransform with width="
    )
    width: float | None = option(
        None,
        "standard deviation of the S-transform's window; default: 4; Stockwell's is 1",
        "periods",
        at_least=0.2,
    )
    debias: bool = option(
        True, "put the window and the noise into the model; n gives the plain log ratio"
    )
    dispersion: bool = option(True, "the loss comes with constant-Q dispersion, as it does in rock")
    weight: Literal["noise", "uniform"] = option(
        "noise", "weigh cells by signal, noise and interference, or all alike"
    )

    def window(self, half_length: float) -> Window:
        transform = self.transform or ("stransform" if self.width else "hann")
        return Window(transform, half_length, self.width or 4.0)
