"""The parameters of Q from a stack, but for those that may be files."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.loss.options import BandOptions
from anelastic.options import option


@dataclass(frozen=True, kw_only=True)
class PostOptions(BandOptions):
    rect2: int | None = option(
        None, "radius of a moving triangle along axis 2; default: pool all", "traces", at_least=1
    )
    rect3: int | None = option(
        None, "radius of the moving triangle across lines; default: rect2", "traces", at_least=1
    )
    reference: tuple[float, ...] | None = option(
        None,
        "first and last coordinate on axis 2, then on axis 3, of an area whose 1/Q is subtracted",
    )
    method: Literal["likelihood", "centroid", "ratio"] = option(
        "likelihood", "Whittle's likelihood, the centroid's shift, or the ratio of two windows"
    )
    window: float | None = option(
        None,
        "length of the Hann windows; default: 0.2, but from 2 to 12 dominant periods",
        "s",
        above=0,
        shown_as="length",
    )
    lag: int | None = option(
        None,
        "distance at which traces share signal but not noise; default: 2, or up to 8 where the "
        "noise is smeared more widely; 0 takes the noise as white",
        "traces",
        at_least=0,
        at_most=32,
    )
    offsets: tuple[float, ...] | None = option(
        None, "the stack's nearest and farthest offset, or all of them; for vnmo=", "length"
    )
    smute: float = option(
        2.0, "the stack's mute, as the largest NMO stretch factor; sfnmo's str= is 1/smute", above=1
    )
    xmute: tuple[float, ...] | None = option(
        None, "offsets of the stack's mute, rising; for vnmo=", "length", at_least=0
    )
    tmute: tuple[float, ...] | None = option(
        None, "times after NMO at which the offsets xmute= enter the stack", "s"
    )

    def check(self) -> None:
        super().check()
        if self.reference is not None and len(self.reference) not in (2, 4):
            raise InputError("reference= takes first,last on axis 2, and perhaps on axis 3 too")
        if self.offsets is not None and len(self.offsets) < 2:
            raise InputError("offsets= takes at least the nearest and the farthest offset")
        if len(self.xmute or ()) != len(self.tmute or ()):
            raise InputError("xmute= and tmute= must have as many values as each other")
        if self.xmute and (np.diff(self.xmute) <= 0).any():
            raise InputError("xmute= must rise from each offset to the next")
        if self.reference and not self.is_moving:
            raise InputError("reference= needs rect2=, for the places that are measured against it")

    @property
    def is_moving(self) -> bool:
        return bool(self.rect2 or self.rect3)
