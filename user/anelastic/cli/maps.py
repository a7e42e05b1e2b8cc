"""What sfqmap and sfqdiff need of files: where the rows of a table lie, and its volume."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Literal

import numpy as np

from anelastic.cli.gathers import FlagCount
from anelastic.cli.qvolume import cell_edges, regular_axis, write_volume
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.estimate.maps.columns import Table
from anelastic.estimate.maps.grid import Grid, located_grid, regular_grid
from anelastic.formats.qsource import match_places
from anelastic.formats.qtable import TableOptions, interval_times, split_intervals, table_field
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.options import option

_WITHIN_A_PLACE = ("Azimuth", "Range", "Sector", "Interval")


@dataclass(frozen=True, kw_only=True)
class VolumeOptions(TableOptions):
    to: Literal["table", "q", "invq", "error"] = option(
        "table", "what to write: the table, or a volume in time of Q, 1/Q or the error of 1/Q"
    )
    nt: int | None = option(None, "a volume's samples; default: to the last interval", at_least=1)
    dt: float = option(0.004, "their interval", "s", above=0, at_most=0.25)

    def write(self, run: Run, table: Table, axes: Sequence[Axis]) -> None:
        if "invq" not in table:
            raise InputError(f"to={self.to} needs the column invq")
        end = np.nanmax(interval_times(table, "the input", self.oneway)[1], initial=0)
        options: TableOptions = self
        if self.to == "error":
            # A background is given, not measured; the largest Q there is stands for no error.
            table = {**table, "invq": np.minimum(table["invq_err"], 1)}
            options = replace(self, background=self.background and sys.float_info.max)
        field = table_field("the input", table, axes, options)
        time = regular_axis(end, self.nt, self.dt, "Time", "s")
        label = {"q": "Q", "invq": "1/Q", "error": "Error of 1/Q"}[self.to]
        edges = cell_edges(time)
        write_volume(run, [time, *field.axes], lambda at: field.at(at).means(edges), label)


def layers_and_grid(table: Table, axes: Sequence[Axis]) -> tuple[int, Grid]:
    """The rows that each place has, such as intervals or sectors, and the places."""
    inner = list(takewhile(lambda axis: axis.label in _WITHIN_A_PLACE, axes))
    if inner:
        count, places = math.prod(axis.n for axis in inner), axes[len(inner) :]
    else:
        count, places = split_intervals(table, axes)
    located = located_grid({name: values[::count] for name, values in table.items()})
    if located and len(places) == 1:
        return count, located
    named = [(axis.label or "Gather", axis.values) for axis in places or [Axis(1)]]
    return count, regular_grid(named)


def supergather_of(reader: RsfReader) -> list[int]:
    sizes = reader.header.text("supergather", "1").split(",")
    if not all(size.isdecimal() and 0 < int(size) < 1000 for size in sizes):
        raise InputError(f"{reader.source}: supergather={','.join(sizes)} is not a list of sizes")
    return [int(size) for size in sizes]


def check_same_rows(ours: RsfReader, theirs: RsfReader) -> None:
    counts = [each.size // each.axes[0].n for each in (ours, theirs)]
    if counts[0] != counts[1]:
        raise InputError(f"{theirs.source} has {counts[1]} rows, but the input has {counts[0]}")
    match_places(theirs.source, theirs.axes[1:], ours.axes[1:])


def report_flags(run: Run, flags: Array) -> None:
    count = FlagCount(run, "rows")
    count.add(flags)
    count.report()
