"""What the vibroseis programs share: dispersion laws, distances and pilots."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import HalfOffsets
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.gathers import (
    GatherStream,
    header_distances,
    is_shared,
    offset_factor,
    read_headers,
)
from anelastic.formats.pilot import read_pilot
from anelastic.formats.rsf_header import Axis
from anelastic.formats.text_table import read_columns
from anelastic.gather import Array, Gather
from anelastic.methods.dispersion.pilot import choose_pilot
from anelastic.modeling.sweeps import SweepOptions
from anelastic.options import InputPath, option
from anelastic.physics.dispersion import TabulatedLaw
from anelastic.physics.qlaw import LawOptions, velocity_factor


@dataclass(frozen=True, kw_only=True)
class Medium(LawOptions):
    curve: InputPath | None = option(
        None, "a text table with the columns freq, vphase and optionally q, in place of law="
    )
    fref: float | None = option(
        None, "frequency at which velocities are given; default: the sweep's top", "Hz", above=0
    )

    def table(self, low: float, high: float) -> TabulatedLaw | None:
        if not self.curve:
            return None
        table = TabulatedLaw(**read_columns(self.curve, ("freq", "vphase"), ("q",)))
        table.check_covers(low, high)
        return table

    def slowness_factor(self, low: float, high: float) -> Callable[[Array, Array], Array]:
        """A function of frequency and 1/Q, for a sweep over this band."""
        fref = self.fref or high
        if table := self.table(low, high):
            return lambda frequency, invq: table.slowness_factor(frequency, invq, fref)
        return lambda frequency, invq: 1 / velocity_factor(frequency, invq, self.law, fref)


@dataclass(frozen=True, kw_only=True)
class Distances(HalfOffsets):
    topic = "input"

    dist: str | None = option(
        None,
        "distance from the source: one number, a list or an RSF file with one a trace",
        "length",
    )
    offset: str | None = option(
        None, "in place of dist=: offsets, as one number, a list or a file", "length"
    )
    depth: str | None = option(
        None,
        "receiver depths, as one number, a list or a file; default: axis 2, if it is Depth",
        "length",
    )
    sz: float = option(0.0, "depth of the source, for offset= and depth=", "length")
    tfile: InputPath | None = option(None, "in place of dist=: trace headers, with elevations")

    def check(self) -> None:
        if sum(map(bool, (self.dist, self.offset or self.depth, self.tfile))) > 1:
            raise InputError("give one of dist=, offset= with depth=, and tfile=")
        if self.half and self.dist:
            raise InputError("half=y is for offsets; dist= is the whole distance")

    def read(self, run: Run, axis: Axis, gathers: int, pilot: int | None = None) -> Array:
        """Shape (gather, trace). A list may leave out the trace that is the `pilot`."""

        def per_trace(name: str, values: Array) -> Array:
            if (
                pilot is not None
                and pilot < axis.n > 1
                and len(values) in (axis.n - 1, gathers * (axis.n - 1))
            ):
                values = np.insert(values.reshape(-1, axis.n - 1), pilot, 1.0, axis=1).ravel()
            if len(values) > 1:
                is_shared(name, len(values), axis.n, gathers)
            return np.resize(values, (gathers, axis.n))

        def given(name: str) -> Array:
            return per_trace(f"{name}=", _numbers(run, name, getattr(self, name)))

        label = axis.label.lower()
        if self.dist:
            return given("dist")
        if self.tfile:
            rows = read_headers(run.open(self.tfile))
            return per_trace(self.tfile, header_distances(rows, self.half))
        if self.offset and (self.depth or label == "depth"):
            depths = given("depth") if self.depth else axis.values
            return np.hypot(offset_factor(self.half) * given("offset"), depths - self.sz)
        if self.depth and label in ("offset", "half-offset"):
            return np.hypot(offset_factor(self.half, axis) * axis.values, given("depth") - self.sz)
        raise InputError("the distances are needed: give dist=, or offset= and depth=, or tfile=")


def _numbers(run: Run, name: str, text: str) -> Array:
    try:
        values = np.array([float(each) for each in text.split(",")])
    except ValueError:
        if not os.path.exists(text):
            raise InputError(f"{name}={text} is neither numbers nor a file") from None
        values = run.open(text).holding("length").read_all().ravel().astype(float)
    if not np.isfinite(values).all():
        raise InputError(f"{name}= holds a value that is not a finite number")
    return values


@dataclass(frozen=True, kw_only=True)
class Pilot(SweepOptions):
    sweep: InputPath | None = option(None, "the pilot, one trace that starts at its own o1")
    channel: int | None = option(
        None, "in place of sweep=: the trace that holds the pilot, counted from 0", at_least=0
    )

    def shots(self, run: Run, distances: Distances) -> Iterator[tuple[Gather, Gather]]:
        """Each gather of stdin, with distances as its positions, and its pilot."""
        axis = run.stdin.header.axis(2)
        count = math.prod(each.n for each in run.stdin.axes[2:])
        positions = distances.read(run, axis, count, self.channel)
        # A tfile that leaves out the pilot's trace gives distances alone.
        tfile = run.open(distances.tfile) if distances.tfile else None
        if tfile and tfile.size // tfile.axes[0].n not in (axis.n, axis.n * count):
            tfile = None
        gathers = GatherStream(run.stdin, positions, tfile, pilot=self.channel)
        given = read_pilot(run.open(self.sweep)) if self.sweep else None
        return (choose_pilot(gather, given, self.channel, self) for gather in gathers)
