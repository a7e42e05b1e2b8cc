"""The kinematic step: from picked times to fans of rays through the target."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.methods.strip.line import Line
from anelastic.methods.strip.rays import (
    FEWEST_PICKS,
    RAY_COLUMNS,
    Picks,
    Rays,
    check_order,
    flat_rays,
)
from anelastic.options import Options, option

# Rays must be denser than traces, or a stack along them would skip some.
_RAYS_A_TRACE, _FEWEST_RAYS, _MOST_RAYS = 4, 400, 4000


@dataclass(frozen=True, kw_only=True)
class KinematicOptions(Options):
    rows: int = option(24, "rows of the table for each gather", at_least=1, at_most=100)
    water: float = option(
        0.0, "for a line: depth of sea-bed receivers below the shots", "length", at_least=0
    )
    vwater: float | None = option(
        None, "with water=: the velocity of the water", "length/s", above=0
    )

    def check(self) -> None:
        if self.water and self.vwater is None:
            raise InputError("water= needs vwater=, the water's velocity")


def picked(offsets: Array, times: Array, source: float = 0.0) -> Picks:
    """Without the traces that have no pick, which NaN or a time of zero or less stands for."""
    keep = np.isfinite(times) & (times > 0)
    return Picks(offsets[keep], times[keep].astype(float), np.full(keep.sum(), source))


def trace_fans(
    shots: Sequence[Mapping[str, Picks]], sources: Array, options: KinematicOptions
) -> list[Rays]:
    """A fan a shot. One shot alone stands for flat layers, and several for a line."""
    picks = {
        name: Picks(*map(np.concatenate, zip(*(shot[name] for shot in shots), strict=True)))
        for name in shots[0]
    }
    if any(len(np.unique(np.abs(each.offsets))) < FEWEST_PICKS for each in picks.values()):
        return [Rays({name: np.full(1, np.nan) for name in RAY_COLUMNS}, []) for _ in shots]
    check_order(picks)
    traces = max(len(each.times) for shot in shots for each in shot.values())
    count = int(np.clip(_RAYS_A_TRACE * traces, _FEWEST_RAYS, _MOST_RAYS))
    if len(shots) == 1:
        return [flat_rays(picks, count)]
    if len(np.unique(sources)) < len(sources) or not np.isfinite(sources).all():
        raise InputError("each shot of a line needs a finite position of its own")
    return Line(picks, options.water, options.vwater or 0).fans(sources, count)
