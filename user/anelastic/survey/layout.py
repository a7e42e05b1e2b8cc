"""Which traces make each gather of a survey, and which gathers are each other's neighbours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats import trace_headers
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.survey.rows import Rows

LOCATION_COLUMNS = ("cdp", "iline", "xline", "x", "y")
_ROWS_A_SCAN = 2**14
_LEAST_MEAN_FOLD = 3
_LARGEST_LONE_GATHER = 5000
_LARGEST_LINE_NUMBER = 10**6


@dataclass(frozen=True)
class Layout:
    """A cube has one `fold`. Sorted traces have `starts`, with one more entry than gathers, and
    `locations`, of shape (gather, LOCATION_COLUMNS)."""

    axes: tuple[Axis, ...]
    fold: int = 0
    starts: Array | None = None
    locations: Array | None = None

    @property
    def count(self) -> int:
        return math.prod(axis.n for axis in self.axes)

    def span(self, gather: int) -> tuple[int, int]:
        """Its first trace, and how many it has."""
        if self.starts is None:
            return gather * self.fold, self.fold
        return int(self.starts[gather]), int(self.starts[gather + 1] - self.starts[gather])

    def neighbourhood(self, gather: int, sizes: Sequence[int]) -> list[int]:
        """The gather itself, then the others within a box of odd `sizes` along and across the line."""
        steps = [
            step
            for step in product(*(range(-(size // 2), size // 2 + 1) for size in sizes))
            if any(step)
        ]
        if not steps:
            return [gather]
        if self.locations is None:
            shape = [*(axis.n for axis in self.axes), 1, 1]
            place = np.unravel_index(gather, shape, order="F")
            moved = np.array(place) + np.pad(steps, [(0, 0), (0, len(shape) - len(sizes))])
            inside = moved[((moved >= 0) & (moved < shape)).all(axis=1)]
            return [gather, *np.ravel_multi_index(tuple(inside.T), shape, order="F").tolist()]
        codes, order, ordered, width = self._grid
        wanted = codes[gather] + np.array(steps) @ (1, width)[: len(sizes)]
        found = np.minimum(np.searchsorted(ordered, wanted), len(order) - 1)
        return [gather, *order[found[ordered[found] == wanted]].tolist()]

    @cached_property
    def _grid(self) -> tuple[Array, Array, Array, int]:
        """A number a gather that rises by 1 along a line and by `width` from line to line."""
        assert self.locations is not None
        cdp, iline, xline = self.locations[:, :3].astype(np.int64).T
        along, across = (
            _in_steps(each) for each in ((xline, iline) if np.ptp(xline) else (cdp, iline))
        )
        width = 2 * int(along.max()) + 1000
        codes = along + width * across
        order = np.argsort(codes, kind="stable")
        return codes, order, codes[order], width


def _in_steps(numbers: Array) -> Array:
    relative = numbers - numbers.min()
    return relative // max(np.gcd.reduce(relative), 1)


def sorted_layout(headers: Rows, traces: int) -> Layout:
    """Gathers are runs of one cdp, inline and crossline number; without such runs there is one."""
    starts, locations, last = [], [], None
    for first in range(0, traces, _ROWS_A_SCAN):
        rows = headers.fetch(first, min(_ROWS_A_SCAN, traces - first))
        located = locate(_with_blanks_filled(rows))
        keys = located[:, :3]
        is_new = np.r_[
            last is None or (keys[0] != last).any(), (np.diff(keys, axis=0) != 0).any(axis=1)
        ]
        starts.append(first + np.flatnonzero(is_new))
        locations.append(located[is_new])
        last = keys[-1]
    found = np.concatenate(locations)
    is_sorted = len(np.unique(found[:, :3], axis=0)) == len(found)
    if len(found) > 1 and is_sorted and traces >= _LEAST_MEAN_FOLD * len(found):
        return Layout(
            (Axis(len(found), label="Gather"),), 0, np.r_[np.concatenate(starts), traces], found
        )
    if len(found) == traces > _LARGEST_LONE_GATHER:
        raise InputError("each trace has a cdp of its own, as in a stack; sfqpost takes stacks")
    if len(found) > 1 and traces > _LARGEST_LONE_GATHER:
        raise InputError(
            "the traces are not sorted by cdp; sort them, or give sorted=n to take them as one gather"
        )
    if len(found) > 1:
        warn("the traces are not sorted into CMP gathers, and were taken as one gather")
    return Layout((), traces)


def _with_blanks_filled(rows: Array) -> Array:
    """A dead or auxiliary trace with no cdp goes with its neighbour, not to cut a gather in two."""
    is_marked = np.isin(
        trace_headers.field(rows, "trid"), trace_headers.DEAD + trace_headers.AUXILIARY
    )
    placed = np.flatnonzero(~is_marked | (trace_headers.field(rows, "cdp") != 0))
    if len(placed) in (0, len(rows)):
        return rows
    return rows[placed[np.maximum(np.searchsorted(placed, np.arange(len(rows)), "right") - 1, 0)]]


def locate(rows: Array) -> Array:
    def key(name: str) -> Array:
        is_there = trace_headers.KEYS.index(name) < rows.shape[1]
        return trace_headers.field(rows, name) if is_there else np.zeros(len(rows))

    # SU and older SEG-Y keep other things in the bytes of the line numbers.
    lines = [
        np.where(np.abs(each) < _LARGEST_LINE_NUMBER, each, 0)
        for each in (key("iline"), key("xline"))
    ]
    middles = [(key(f"s{name}") + key(f"g{name}")) / 2 for name in "xy"]
    places = [
        np.where(each != 0, each, key(f"cdp{name}"))
        for each, name in zip(middles, "xy", strict=True)
    ]
    return np.stack([key("cdp"), *lines, *places], axis=1)
