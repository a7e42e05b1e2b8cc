"""Azimuthal Q of a survey's superbins, whose `Bin.values` hold their "ellipse": PICK_NAMES."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag
from anelastic.formats import trace_headers
from anelastic.formats.rsf import RsfReader
from anelastic.formats.table import row_blocks
from anelastic.gather import Array, Gather
from anelastic.methods.azimuth.event import Picks, WindowOptions
from anelastic.methods.azimuth.losses import LossOptions
from anelastic.methods.azimuth.result import AzimuthOptions, Superbin, tabulate
from anelastic.methods.azimuth.stations import OBSERVED, observations
from anelastic.spectra.segments import samples_around
from anelastic.survey.blocks import Bin, merged
from anelastic.survey.layout import Layout

# The last two are there only with a reference.
PICK_NAMES = ("t0", "vnmo", "vslow", "vazimuth", "tref", "vref")


def as_picks(values: Array) -> Picks:
    return Picks(**dict(zip(PICK_NAMES, values.tolist(), strict=False)))


def are_possible(values: Array) -> Array:
    """For each row of picks."""
    t0, fast, slow, _, *reference = np.moveaxis(values, -1, 0)
    tref, vref = reference or (t0 / 2, fast)
    return (
        np.isfinite(values).all(axis=-1)
        & (t0 > tref)
        & (tref > 0)
        & (3 * vref > fast)
        & (vref < 3 * fast)
        & (fast > 0)
        & (slow <= fast)
        & (2 * slow >= fast)
    )


@dataclass(frozen=True)
class Cutter:
    """Step 1. `typical` picks decide whether the input is refused; a superbin whose own are
    impossible is only flagged."""

    typical: Picks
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
        whole = merged([_moved(each, picks) for each in _picked(bins)])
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


@dataclass(frozen=True)
class Observer:
    """A `Measure` of each trace's t* and stations, as "traces", filled with NaN up to `rows`."""

    cutter: Cutter
    options: LossOptions
    rows: int

    def __call__(self, bins: Sequence[Bin]) -> dict[str, Array]:
        traces = np.full((self.rows, OBSERVED), np.nan)
        if losses := self.cutter(bins).measured(self.options, None).losses:
            headers = np.concatenate([each.fields["tfile"] for each in _picked(bins)])
            share = len(bins[0].gather.traces) / len(headers)
            traces[: len(losses.tstar)] = observations(losses, *_places(headers), share)
        return {"traces": traces}


def most_traces(layout: Layout, supergather: Sequence[int]) -> int:
    """Of any superbin."""
    return max(
        sum(layout.span(each)[1] for each in layout.neighbourhood(index, supergather))
        for index in range(layout.count)
    )


def station_places(tfile: RsfReader) -> list[Array]:
    """Those of the sources and those of the receivers, but for dead and auxiliary traces."""
    blocks = (rows[trace_headers.trace_factors(rows) != 0] for rows in row_blocks(tfile))
    found = [[np.unique(each, axis=0) for each in _places(rows)] for rows in blocks]
    return [np.concatenate(each) for each in zip(*found, strict=True)]


def _places(headers: Array) -> tuple[Array, Array]:
    """Of each trace's source and receiver, east and north."""
    sx, sy, gx, gy = (trace_headers.field(headers, key) for key in ("sx", "sy", "gx", "gy"))
    return np.c_[sx, sy], np.c_[gx, gy]


def _picked(bins: Sequence[Bin]) -> list[Bin]:
    return [each for each in bins if are_possible(each.values["ellipse"])]


def _azimuths(each: Bin) -> Array:
    if "azimuth" in each.fields:
        return each.fields["azimuth"].ravel().astype(float)
    return header_azimuths(each.fields["tfile"], each.gather.positions)


def header_azimuths(headers: Array, offsets: Array) -> Array:
    sources, receivers = _places(headers)
    east, north = (receivers - sources).T
    if offsets.any() and not (east.any() or north.any()):
        raise InputError("tfile= holds no source and receiver coordinates; give azimuth= too")
    return np.degrees(np.arctan2(east, north))


def _moved(neighbour: Bin, centre: Picks) -> Bin:
    """Shifted by whole samples from its own ellipse to the centre's, which stretches nothing."""
    own, gather = as_picks(neighbour.values["ellipse"]), neighbour.gather
    if own == centre:
        return neighbour
    geometry = gather.positions, _azimuths(neighbour)
    shifts = np.nan_to_num(own.ellipse.times(*geometry) - centre.ellipse.times(*geometry))
    count = gather.traces.shape[1]
    traces = samples_around(gather, gather.times[count // 2] + shifts, count // 2)[:, :count]
    return replace(neighbour, gather=replace(gather, traces=traces))
