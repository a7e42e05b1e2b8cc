"""The two reflections that bound the interval."""

from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Gather
from anelastic.options import Options, option
from anelastic.physics.layers import LayeredModel
from anelastic.physics.moveout import Moveout, dix_moveouts

Horizons = tuple[Moveout, Moveout]


@dataclass(frozen=True, kw_only=True)
class HorizonOptions(Options):
    t1: float | None = option(
        None, "zero-offset time of the upper reflection; needed without a model", "s", above=0
    )
    v1: float | None = option(None, "its stacking velocity", "length/s", above=0)
    t2: float | None = option(None, "zero-offset time of the lower reflection", "s", above=0)
    v2: float | None = option(None, "its stacking velocity", "length/s", above=0)
    eta1: float = option(
        0.0, "anellipticity η above the upper reflection", at_least=-0.3, at_most=1
    )
    eta2: float = option(0.0, "anellipticity η between the two", at_least=-0.3, at_most=1)
    layers: tuple[int, ...] | None = option(
        None,
        "with a model: the layer to measure, or the first and last of several, from 1",
        at_least=2,
    )

    def horizons(self, model: LayeredModel | None = None) -> Horizons:
        if model is not None:
            return self._from_model(model)
        if self.t1 is None or self.v1 is None or self.t2 is None or self.v2 is None:
            missing = next(name for name in ("t1", "v1", "t2", "v2") if getattr(self, name) is None)
            raise InputError(f"{missing}= is needed: give t1= v1= t2= v2=, or model= and layers=")
        if self.t2 <= self.t1:
            raise InputError(f"t2={self.t2:g} must be later than t1={self.t1:g}")
        return dix_moveouts((self.t1, self.t2), (self.v1, self.v2), (self.eta1, self.eta2))

    def _from_model(self, model: LayeredModel) -> Horizons:
        if any((self.t1, self.v1, self.t2, self.v2)):
            raise InputError("give either t1= v1= t2= v2= or model=, not both")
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


def check_against(horizons: Horizons, gather: Gather, is_taup: bool = False) -> None:
    """Refuse times and velocities that cannot be meant for this gather."""
    for index, moveout in enumerate(horizons, 1):
        gather.check_time(f"t{index}", moveout.zero_offset_time)
    velocities = [moveout.stacking_velocity for moveout in horizons]
    farthest = np.abs(gather.positions).max()
    for index, (moveout, velocity) in enumerate(zip(horizons, velocities, strict=True), 1):
        reach = farthest * velocity if is_taup else farthest / (velocity * moveout.zero_offset_time)
        if reach > 50 or 0 < reach < 0.008:
            raise InputError(
                f"v{index}={velocity:g} does not suit {'slownesses' if is_taup else 'offsets'} up "
                f"to {farthest:g}; use one length unit for both, not km/s with metres"
            )
