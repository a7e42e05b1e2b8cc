"""The rough start of a pick: a few points, a moveout to scan, or a model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.arrivals.curves import fit_curve
from anelastic.errors import InputError
from anelastic.gather import Array, Gather
from anelastic.options import Options, option
from anelastic.physics.layers import LayeredModel
from anelastic.physics.traveltimes import reflection_times


@dataclass(frozen=True, kw_only=True)
class PickOptions(Options):
    t0: float | None = option(
        None, "start from a semblance scan at this zero-offset time", "s", above=0
    )
    vnmo: float | None = option(
        None,
        "scan within 15% of this velocity; default: all that fit the record",
        "length/s",
        above=0,
    )
    scan: Literal["hyperbolic", "nonhyperbolic"] = option(
        "nonhyperbolic", "whether η is scanned too"
    )
    x: tuple[float, ...] | None = option(
        None, "offsets of a few picks to start from, with t=", "length"
    )
    t: tuple[float, ...] | None = option(None, "times of the picks at x=", "s", above=0)
    interface: int | None = option(
        None, "to start from model=: the layer whose base reflects, from 1", at_least=1
    )
    mode: Literal["pp", "ps"] = option("pp", "with a model: the wave that comes up is P or S")
    sz: float = option(0.0, "with a model: depth of the source", "length", at_least=0)
    rz: float = option(0.0, "with a model: depth of the receivers", "length", at_least=0)
    azimuth: float = option(
        0.0, "with a model: direction of the line, clockwise from north", "degrees"
    )
    refine: bool = option(True, "follow the data; n writes the start itself")

    def check(self) -> None:
        starts = (self.t0, self.x or self.t, self.interface)
        if sum(each is not None for each in starts) != 1:
            raise InputError(
                "give one start: t0= (and vnmo=), or x= and t=, or model= and interface="
            )
        if (self.x or self.t) and not len(self.t or ()) == len(set(self.x or ())) == len(
            self.x or ()
        ) > 1:
            raise InputError(
                "x= and t= must list the same number of picks: two or more, at different offsets"
            )
        if self.t0 and not (self.refine or self.vnmo):
            raise InputError("refine=n needs vnmo= beside t0=")


def start_times(gather: Gather, options: PickOptions, model: LayeredModel | None) -> Array:
    """A time a trace. Where only t0 is known, it is the same on all."""
    offsets = gather.positions
    if (model is None) != (options.interface is None):
        raise InputError("model= and interface= go together")
    if model is not None:
        times = _from_model(model, offsets, options)
    elif options.t0:
        gather.check_time("t0", options.t0)
        times = np.hypot(options.t0, offsets / (options.vnmo or np.inf))
    else:
        x, t = np.array(options.x), np.array(options.t)
        gather.check_time("t", t.min())
        if not 0.02 < np.abs(x).max() / (np.abs(offsets).max() or np.nan) < 3:
            raise InputError(
                f"x= reaches {np.abs(x).max():g} but the offsets {np.abs(offsets).max():g}; "
                "use one length unit"
            )
        is_one_sided = x.min() * x.max() >= 0
        times = fit_curve(x, t, gather.dt, symmetric=is_one_sided).time(offsets)
    if (options.vnmo or model is not None) and not 1e-5 < times.max() / times.min() - 1 < 50:
        raise InputError(
            f"the velocities do not suit offsets up to {np.abs(offsets).max():g}; use one length "
            "unit for both, not km/s with metres"
        )
    gather.check_time("the start's earliest time", times.min())
    return times


def _from_model(model: LayeredModel, offsets: Array, options: PickOptions) -> Array:
    interface = options.interface or 0
    if interface >= len(model):
        raise InputError(
            f"interface={interface}, but only layers up to {len(model) - 1} have a base that reflects"
        )
    if max(options.sz, options.rz) >= model.tops[interface]:
        raise InputError(f"sz= and rz= must be above the reflector, at {model.tops[interface]:g}")
    if options.mode == "ps" and not model.vs[model.layer_at(options.rz) : interface].all():
        raise InputError(f"no S wave comes up through a fluid to rz={options.rz:g}")
    depths = options.sz, options.rz
    return reflection_times(
        model, offsets, interface, options.mode == "ps", depths, options.azimuth
    )
