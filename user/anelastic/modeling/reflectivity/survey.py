"""What is to be modelled: the source, the receivers and the record."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array, check_below_nyquist
from anelastic.options import option
from anelastic.physics.arrays import ArrayOptions
from anelastic.physics.qlaw import LawOptions

Component = Literal["z", "r", "t", "p"]
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]


@dataclass(frozen=True, kw_only=True)
class ModelOptions(ArrayOptions, LawOptions):
    source: Literal["explosion", "force", "hforce"] = option(
        "explosion", "force pushes down, and hforce horizontally towards sazimuth"
    )
    sz: float = option(0.0, "depth of the source", "length", at_least=0)
    sazimuth: float = option(0.0, "direction of an hforce, clockwise from north", "degrees")
    comp: Component = option(
        "z", "displacement up, radially outward or transversely clockwise, or pressure"
    )
    wave: Literal["point", "line", "plane"] = option(
        "point", "shape of the source; plane gives the τ-p response, a trace a slowness"
    )
    free: bool = option(False, "the top is a free surface; else it absorbs")
    multiples: bool = option(True, "keep internal multiples")
    nt: int | None = option(
        None, "samples a trace; default: enough for the last PP reflection", at_least=2
    )
    dt: float | None = option(
        None, "sample interval; default: the wavelet's, or 0.002 for the Ricker", "s", above=0
    )
    freq: float = option(35.0, "peak frequency of the Ricker used without wavelet=", "Hz", above=0)
    fmax: float | None = option(
        None, "the spectrum is cut here; default: where the wavelet ends", "Hz", above=0
    )

    def check(self) -> None:
        super().check()
        if self.dt:
            check_below_nyquist("fmax", self.fmax, self.dt)


@dataclass(frozen=True)
class Receivers:
    """A receiver at every depth below every place.

    offsets: a value a place, which is a slowness for plane waves. azimuths: degrees clockwise from
    north, one or a value a place; a negative offset lies the opposite way.
    """

    offsets: Array
    depths: Array = field(default_factory=lambda: np.zeros(1))
    azimuths: Array = field(default_factory=lambda: np.zeros(1))

    def __post_init__(self) -> None:
        for name in ("offsets", "depths", "azimuths"):
            values = np.asarray(getattr(self, name), float).ravel()
            if not len(values) or not np.isfinite(values).all():
                raise InputError(f"the receivers' {name} must be finite numbers")
            object.__setattr__(self, name, values)
        if len(self.azimuths) not in (1, len(self.offsets)):
            raise InputError(f"{len(self.azimuths)} azimuths for {len(self.offsets)} offsets")
        if self.depths.min() < 0:
            raise InputError(f"rz={self.depths.min():g} is above the top; depths count down from 0")

    @property
    def bearings(self) -> Array:
        """The direction from the source to each place, in degrees."""
        return self.azimuths + 180 * (self.offsets < 0)
