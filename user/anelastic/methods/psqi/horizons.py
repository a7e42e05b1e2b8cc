"""The two reflections that bound the interval."""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array, Gather
from anelastic.options import Options, option
from anelastic.physics.layers import LayeredModel
from anelastic.physics.moveout import Moveout, dix_moveouts

Horizons = tuple[Moveout, Moveout]


@dataclass(frozen=True, kw_only=True)
class IntervalOptions(Options):
    """Picks are an array [[t1, t2], [v1, v2]] of zero-offset times and stacking velocities."""

    topic = "other ways to give the interval"

    eta1: float = option(
        0.0, "anellipticity η above the upper reflection", at_least=-0.3, at_most=1
    )
    eta2: float = option(
        0.0, "anellipticity η between the two reflections", at_least=-0.3, at_most=1
    )
    layers: tuple[int, ...] | None = option(
        None,
        "with a model: the layer to measure, or the first and last of several, from 1",
        at_least=2,
    )

    def from_picks(self, picks: Array, above: int = 0) -> Horizons:
        """`above` counts the horizons above these two, for the names in a refusal."""
        (t1, t2), (v1, v2) = picks.tolist()
        for name, value in ((f"t{above + 1}", t1), (f"v{above + 1}", v1), (f"v{above + 2}", v2)):
            if not value > 0:
                raise InputError(f"{name}={value:g} must be above 0")
        if not t2 > t1:
            raise InputError(f"t{above + 2}={t2:g} must be later than t{above + 1}={t1:g}")
        return dix_moveouts((t1, t2), (v1, v2), (self.eta1, self.eta2))

    def check_some_are_possible(self, picks: Array, above: int) -> None:
        if not are_possible(picks).any():
            self.from_picks(picks[0], above)

    def from_model(self, model: LayeredModel) -> Horizons:
        if not self.layers or len(self.layers) > 2 or self.layers[0] > self.layers[-1]:
            raise InputError("model= needs layers=N, or layers=first,last, to say what to measure")
        if self.layers[-1] >= len(model):
            raise InputError(
                f"layers= reaches {self.layers[-1]}, but only layers up to {len(model) - 1} "
                "have a base that reflects"
            )
        return Moveout.from_model(model, self.layers[0] - 1), Moveout.from_model(
            model, self.layers[-1]
        )


def are_possible(picks: Array) -> Array:
    """For picks of shape (…, 2, 2): whether they are in order and give a real interval velocity."""
    (t1, t2), (v1, v2) = picks.transpose(-2, -1, *range(picks.ndim - 2))
    return (t1 > 0) & (t2 > t1) & (v1 > 0) & (v2 > 0) & (v2**2 * t2 > v1**2 * t1)


def check_against(
    horizons: Horizons, gather: Gather, is_taup: bool = False, above: int = 0, units: bool = True
) -> None:
    """Refuse times and velocities that cannot be meant for this gather; `above` is as in `from_picks`."""
    for index, moveout in enumerate(horizons, above + 1):
        gather.check_time(f"t{index}", moveout.zero_offset_time)
    velocities = [moveout.stacking_velocity for moveout in horizons]
    farthest = np.abs(gather.positions).max()
    for index, (moveout, velocity) in enumerate(zip(horizons, velocities, strict=True), above + 1):
        reach = farthest * velocity if is_taup else farthest / (velocity * moveout.zero_offset_time)
        if units and (reach > 50 or 0 < reach < 0.008):
            raise InputError(
                f"v{index}={velocity:g} does not suit {'slownesses' if is_taup else 'offsets'} up "
                f"to {farthest:g}; use one length unit for both, not km/s with metres; "
                "if this is a stack, use sfqpost"
            )


def slowness_limit(bottom: Moveout, offsets: Array, taper: float) -> float:
    """The largest slowness whose ray emerges before the far taper begins, short of refraction."""
    emerging = bottom.slowness_at(np.array(min(1 - taper, 0.9) * np.abs(offsets).max()))
    return min(float(emerging), 0.9 * bottom.critical_slowness)


def is_multiple(picks: Horizons, period: float) -> bool:
    """Whether the lower event has the upper one's velocity, and a whole multiple of its time.

    Picks are taken to be good to a period, and to 3% in velocity.
    """
    (t1, v1), (t2, v2) = ((each.zero_offset_time, each.stacking_velocity) for each in picks)
    bounces = round(t2 / t1) - 1
    return (
        0 < bounces <= 3
        and abs(t2 - t1 - bounces * t1) < bounces * period
        and abs(v2 / v1 - 1) < 0.03
    )
