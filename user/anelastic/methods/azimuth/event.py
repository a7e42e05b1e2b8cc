"""Where the reflection is, and how it is to be windowed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Gather
from anelastic.methods.azimuth.ellipse import Ellipse
from anelastic.options import Options, option, required

FEWEST_TRACES = 4
PERIODS, _LONGEST = 4.0, 0.6  # the default window, and its limit in seconds
# No first arrival is taken to outrun this multiple of the stacking velocity.
FIRST_ARRIVAL = 1.5


@dataclass(frozen=True, kw_only=True)
class EllipseOptions(Options):
    t0: float = required("zero-offset time of the reflection", "s", above=0)
    vnmo: float = required(
        "NMO velocity of the reflection; the fast one, if vslow= is given", "length/s", above=0
    )
    vslow: float | None = option(None, "the slow NMO velocity; default: vnmo", "length/s", above=0)
    vazimuth: float | None = option(None, "direction of the fast velocity", "degrees")

    def check(self) -> None:
        if self.vslow is None or self.vslow == self.vnmo:
            return
        if not 0.5 * self.vnmo <= self.vslow <= self.vnmo:
            raise InputError(
                f"vslow={self.vslow:g} must lie between half of vnmo={self.vnmo:g} and vnmo, "
                "which is the fast velocity"
            )
        if self.vazimuth is None:
            raise InputError("vslow= needs vazimuth=, the direction of the fast velocity")

    @property
    def ellipse(self) -> Ellipse:
        return Ellipse.from_axes(self.t0, self.vnmo, self.vslow or self.vnmo, self.vazimuth or 0)

    @property
    def depth(self) -> float:
        return self.vnmo * self.t0 / 2

    def check_against(self, gather: Gather) -> None:
        """Refuse a time and a velocity that cannot be meant for this gather."""
        farthest = float(np.abs(gather.positions).max())
        if not self.t0 < gather.start < np.hypot(self.t0, farthest / self.vnmo):
            gather.check_time("t0", self.t0)
        is_unlike = farthest > 100 * self.depth or 0 < farthest < 0.016 * self.depth
        if is_unlike and len(gather.traces) >= FEWEST_TRACES:
            raise InputError(
                f"vnmo={self.vnmo:g} does not suit offsets up to {farthest:g}; "
                "use one length unit for both, not km/s with metres"
            )


def check_reference(tref: object, vref: object) -> None:
    if (tref is None) != (vref is None):
        raise InputError("tref= and vref= go together: a shallower reflection and its velocity")


@dataclass(frozen=True, kw_only=True)
class Picks(EllipseOptions):
    tref: float | None = option(None, "zero-offset time of a shallower reflection", "s", above=0)
    vref: float | None = option(
        None, "NMO velocity of the reflection at tref=", "length/s", above=0
    )

    def check(self) -> None:
        EllipseOptions.check(self)
        check_reference(self.tref, self.vref)
        if self.tref and self.tref >= self.t0:
            hint = "; times are in seconds, not ms" if self.tref > 20 else ""
            raise InputError(f"tref={self.tref:g} must be earlier than t0={self.t0:g}{hint}")
        if self.vref and not self.vnmo / 3 < self.vref < 3 * self.vnmo:
            raise InputError(
                f"vref={self.vref:g} does not suit vnmo={self.vnmo:g}; use one length unit for both"
            )

    @property
    def reference(self) -> Ellipse | None:
        """It starts with half the target's eccentricity, since it may have all of it or none."""
        if not (self.tref and self.vref):
            return None
        terms = self.ellipse.terms
        return Ellipse(self.tref, terms * [1, 0.5, 0.5] / (terms[0] * self.vref**2))

    def check_against(self, gather: Gather) -> None:
        EllipseOptions.check_against(self, gather)
        if self.tref:
            gather.check_time("tref", self.tref)


@dataclass(frozen=True, kw_only=True)
class ReachOptions(Options):
    maxratio: float = option(1.0, "largest offset, over the depth vnmo·t0/2", above=0, at_most=10)


@dataclass(frozen=True, kw_only=True)
class WindowOptions(ReachOptions):
    track: bool = option(
        True, "fit the ellipse and each trace's static to the data; n takes it as given"
    )
    length: float | None = option(
        None,
        f"length of the window; default: {PERIODS:g} dominant periods, up to {_LONGEST:g} s",
        "s",
        above=0,
    )
    noise: Literal["scatter", "before"] = option(
        "scatter", "noise is what the windows do not share, or what precedes the first arrival"
    )
    tnoise: float | None = option(
        None,
        f"with noise=before: where the quiet ends; default: offset/({FIRST_ARRIVAL:g}·vnmo)",
        "s",
    )

    def longest_half(self, dt: float, samples: int) -> int:
        """The most samples that a segment can have on each side of its middle."""
        return min(int(max(self.length or 0, _LONGEST) / dt), samples) + 1

    def check_against(self, gather: Gather) -> None:
        if self.length and not 8 * gather.dt <= self.length <= gather.end - gather.start:
            raise InputError(
                f"length={self.length:g} must lie between 8 samples and the record's length: "
                f"{8 * gather.dt:g} to {gather.end - gather.start:g} s"
            )
        if self.tnoise is not None:
            gather.check_time("tnoise", self.tnoise)
