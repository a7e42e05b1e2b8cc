"""A stacked line or volume as a grid of traces, which a worker can read wherever it runs."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from anelastic.errors import InputError
from anelastic.formats import trace_headers
from anelastic.formats.gathers import as_forward_gather, check_is_tfile, is_taup_axis, time_axis
from anelastic.formats.qfield import is_depth
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.methods.post.windows import Section
from anelastic.survey.layout import locate
from anelastic.survey.rows import Rows, file_rows

_ROWS_A_SCAN = 2**14
_PIECES, _TRACES_A_PIECE = 12, 96
_SPARSEST = 50
_GATHERS = "sfqpost takes a stack, and sfqpsqi takes gathers"


@dataclass(frozen=True)
class Stack:
    """along, across: the grid's axes, within a line and from line to line. index: where the outline
    is ragged, the trace at each (line, place), or −1.

    marks: when the loss begins, then each horizon; a time, or a row a trace. velocities: one
    function at `velocity_times`, or a row a trace.
    """

    time: Axis
    along: Axis
    across: Axis
    traces: Rows
    headers: Rows | None = None
    index: Array | None = None
    marks: tuple[float | Rows, ...] = (0.0,)
    velocities: Array | Rows | None = None
    velocity_times: Array | None = None

    @classmethod
    def open(
        cls, data: RsfReader, tfile: RsfReader | None, cleanup: ExitStack, folder: str
    ) -> Self:
        """Copies of pipes go to `folder`, until `cleanup` closes."""
        if is_depth(data.axes[0]):
            raise InputError(f"{data.source} is in depth, but Q needs a stack in two-way time")
        time, second = time_axis(data), data.header.axis(2)
        if second.n > 1 and ("offset" in second.label.lower() or is_taup_axis(second)):
            raise InputError(f'axis 2 is labelled "{second.label}": {_GATHERS}')
        along, across, *others = [*(axis for axis in data.axes[1:] if axis.n > 1), Axis(1), Axis(1)]
        if others and others[0].n > 1:
            raise InputError(f"{data.source} has more than three axes: {_GATHERS}")
        stack = cls(time, along, across, file_rows(data, time.n, cleanup, folder))
        if tfile is None:
            return stack
        width = check_is_tfile(tfile)
        if (found := tfile.size // width) != stack.count:
            raise InputError(
                f"{tfile.source} describes {found} traces, but the input has {stack.count}"
            )
        stack = replace(stack, headers=file_rows(tfile, width, cleanup, folder))
        return stack if across.n > 1 else stack._gridded()

    @property
    def count(self) -> int:
        return self.along.n * self.across.n if self.index is None else int(self.index.max()) + 1

    def section(self, line: int, first: int, stop: int) -> Section:
        """Places `first` up to `stop` of a line. Those with no trace hold zeros."""
        if self.index is None:
            numbers = line * self.along.n + np.arange(first, stop)
        else:
            numbers = self.index[line, first:stop]
        is_there = numbers >= 0
        low = int(numbers[is_there].min()) if is_there.any() else 0
        rows = np.maximum(numbers - low, 0)

        def fetch(source: Rows) -> Array:
            return source.fetch(low, int(rows.max()) + 1)[rows]

        factors = is_there * 1.0
        if self.headers:
            factors *= trace_headers.trace_factors(fetch(self.headers))
        traces = trace_headers.scaled(fetch(self.traces), factors)
        gather = as_forward_gather(traces, self.time, np.arange(first, stop))
        marks = np.column_stack(
            [np.full(len(rows), m) if isinstance(m, float) else fetch(m) for m in self.marks]
        ).astype(float)
        # A horizon that is not picked is NaN, or a number far below zero.
        is_picked = (np.abs(marks) < 1e6).all(axis=1) & (marks > min(gather.start, 0) - 100).all(
            axis=1
        )
        marks[~is_picked] = 0
        is_picked &= (np.diff(marks[:, 1:]) >= 0).all(axis=1)
        gather = replace(gather, traces=trace_headers.scaled(gather.traces, is_picked * 1.0))
        velocities = self.velocities
        if velocities is not None:
            velocities = velocities if isinstance(velocities, np.ndarray) else fetch(velocities)
            if not (np.isfinite(velocities) & (velocities > 0)).all():
                raise InputError("vnmo= holds a velocity that is not above 0")
        return Section(gather, marks, velocities, self.velocity_times)

    def sample(self) -> list[Section]:
        """Pieces of lines from all over the survey. More are tried until enough are alive."""
        pieces = -(-self.along.n // _TRACES_A_PIECE)
        found: list[Section] = []
        for number in _spread_out(pieces * self.across.n):
            line, piece = divmod(number, pieces)
            section = self.section(line, *(self.along.n * k // pieces for k in (piece, piece + 1)))
            found = [each for each in found if each.gather.is_live().any()] + [section]
            if sum(each.gather.is_live().sum() for each in found) >= _PIECES * _TRACES_A_PIECE:
                break
        return found

    def _gridded(self) -> Self:
        """Traces in a row become a volume where their line numbers make one."""
        assert self.headers
        keys, offsets = np.empty((self.count, 3), np.int32), set()
        for first in range(0, self.count, _ROWS_A_SCAN):
            rows = self.headers.fetch(first, min(_ROWS_A_SCAN, self.count - first))
            keys[first : first + len(rows)] = locate(rows)[:, :3]
            offsets |= set(np.unique(trace_headers.field(rows, "offset"))[:3])
        moves = np.diff(keys, axis=0) != 0
        if len(offsets) > 2 and self.count > 2 * (moves.any(axis=1).sum() + 1):
            raise InputError(f"tfile= shows several offsets at each cdp: {_GATHERS}")
        slow, fast = (1, 2) if moves[:, 1].sum() <= moves[:, 2].sum() else (2, 1)
        lines, places = np.unique(keys[:, slow]), np.unique(keys[:, fast])
        # A line that wanders through a survey seldom comes back to a number.
        if len(lines) == 1 or len(places) == 1 or 2 * len(places) > self.count:
            return self
        if moves[:, slow].sum() >= len(lines) or np.ptp(np.sign(np.diff(keys[:, slow]))) > 1:
            raise InputError("the traces are not sorted by inline or by crossline; sort them")
        labels = {1: "Inline", 2: "Crossline"}
        across = _axis_through(lines if keys[0, slow] == lines[0] else lines[::-1], labels[slow])
        along = _axis_through(places, labels[fast])
        if across.n * along.n > _SPARSEST * self.count:
            raise InputError("the line numbers in tfile= make no grid; leave it out to take a line")
        index = np.full((across.n, along.n), -1, np.int32)
        at = [
            (keys[:, k] - int(a.origin)) // int(a.step) for k, a in ((slow, across), (fast, along))
        ]
        index[tuple(at)] = np.arange(self.count, dtype=np.int32)
        if np.count_nonzero(index >= 0) < self.count:
            raise InputError(f"tfile= has several traces at one inline and crossline: {_GATHERS}")
        return replace(self, along=along, across=across, index=index)


def _axis_through(numbers: Array, label: str) -> Axis:
    span = int(numbers[-1] - numbers[0])
    step = int(math.copysign(np.gcd.reduce(np.diff(numbers)), span))
    return Axis(span // step + 1, float(numbers[0]), float(step), label)


def _spread_out(count: int) -> Iterator[int]:
    """Every number below `count` once, in steps of the golden section."""
    step = round(0.618 * count)
    while math.gcd(step, count) != 1:
        step += 1
    return ((count // 2 + k * step) % count for k in range(count))
