"""Azimuthal Q of a survey's superbins, whose `Bin.values` hold their "ellipse": PICK_NAMES."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from anelastic.errors import InputError
from anelastic.estimate.azimuth.event import EllipseOptions, WindowOptions
from anelastic.estimate.azimuth.result import AzimuthOptions, Superbin, tabulate
from anelastic.flags import Flag
from anelastic.formats import trace_headers
from anelastic.gather import Array, Gather
from anelastic.spectra.segments import samples_around
from anelastic.survey.blocks import Bin, merged

PICK_NAMES = ("t0", "vnmo", "vslow", "vazimuth")


def as_picks(values: Array) -> EllipseOptions:
    return EllipseOptions(**dict(zip(PICK_NAMES, values.tolist(), strict=True)))


def are_possible(values: Array) -> Array:
    """For each row of picks."""
    t0, fast, slow, _ = np.moveaxis(values, -1, 0)
    return (
        np.isfinite(values).all(axis=-1)
        & (t0 > 0)
        & (fast > 0)
        & (slow <= fast)
        & (2 * slow >= fast)
    )


@dataclass(frozen=True)
class Cutter:
    """Step 1. `typical` picks decide whether the input is refused; a superbin whose own are
    impossible is only flagged."""

    typical: EllipseOptions
    options: WindowOptions

    @classmethod
    def of(cls, picks: Array, options: WindowOptions) -> "Cutter":
        possible = picks[are_possible(picks)]
        typical = (
            possible[np.argsort(possible[:, 0])[len(possible) // 2]] if len(possible) else picks[0]
        )
        return cls(as_picks(typical), options)

    def __call__(self, bins: Sequence[Bin]) -> Superbin:
        if not are_possible(bins[0].values["ellipse"]):
            return Superbin(Flag.NO_EVENT)
        picks = as_picks(bins[0].values["ellipse"])
        others = [_moved(each, picks) for each in bins[1:] if are_possible(each.values["ellipse"])]
        whole = merged([bins[0], *others])
        self.typical.check_against(whole.gather)
        if picks.t0 > whole.gather.end:
            return Superbin(Flag.OFF_RECORD)
        return Superbin().cut(whole.gather, _azimuths(whole), picks, self.options)


@dataclass(frozen=True)
class Estimator:
    """All steps: a `Measure`."""

    cutter: Cutter
    options: AzimuthOptions
    elastic: Gather | None

    def measured(self, bins: Sequence[Bin]) -> Superbin:
        return self.cutter(bins).measured(self.options, self.elastic)

    def __call__(self, bins: Sequence[Bin]) -> dict[str, Array]:
        return tabulate(self.measured(bins).inverted(self.options))


def _azimuths(each: Bin) -> Array:
    if "azimuth" in each.fields:
        return each.fields["azimuth"].ravel().astype(float)
    east, north = (
        trace_headers.field(each.fields["tfile"], f"g{axis}")
        - trace_headers.field(each.fields["tfile"], f"s{axis}")
        for axis in "xy"
    )
    if each.gather.positions.any() and not (east.any() or north.any()):
        raise InputError("tfile= holds no source and receiver coordinates; give azimuth= too")
    return np.degrees(np.arctan2(east, north))


def _moved(neighbour: Bin, centre: EllipseOptions) -> Bin:
    """Shifted by whole samples from its own ellipse to the centre's, which stretches nothing."""
    own, gather = as_picks(neighbour.values["ellipse"]), neighbour.gather
    if own == centre:
        return neighbour
    geometry = gather.positions, _azimuths(neighbour)
    shifts = np.nan_to_num(own.ellipse.times(*geometry) - centre.ellipse.times(*geometry))
    count = gather.traces.shape[1]
    traces = samples_around(gather, gather.times[count // 2] + shifts, count // 2)[:, :count]
    return replace(neighbour, gather=replace(gather, traces=traces))
