"""Where the rows of a stored table lie."""

import math
from collections.abc import Sequence
from itertools import takewhile

from anelastic.errors import InputError
from anelastic.formats.qsource import match_places
from anelastic.formats.qtable import split_intervals
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.methods.maps.columns import Table
from anelastic.methods.maps.grid import Grid, located_grid, regular_grid

_WITHIN_A_PLACE = ("Azimuth", "Range", "Sector", "Interval")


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
