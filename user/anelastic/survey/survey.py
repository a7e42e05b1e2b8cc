"""A survey on disk or in a pipe, cut into blocks."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace

from anelastic.errors import InputError
from anelastic.formats import trace_headers
from anelastic.formats.gathers import (
    axis_positions,
    check_is_tfile,
    check_not_stacked,
    is_shared,
    is_taup_axis,
    note_header_unit,
    offset_factor,
    time_axis,
    velocity_times,
)
from anelastic.formats.rsf import RsfReader
from anelastic.gather import Array
from anelastic.survey.blocks import Block, NmoVelocities
from anelastic.survey.layout import Layout, sorted_layout
from anelastic.survey.rows import FileRows, HeldRows, Rows, SharedRows, file_rows, is_addressable

# Blocks depend on the data alone, so that any number of workers can resume a run.
_MOST_GATHERS, _MOST_SAMPLES = 32, 2**21
_TRACES_TO_JUDGE = 5000
_KINDS = {"offset": "length", "azimuth": "angle"}


class Survey:
    """`sides` are files with a row a trace, for one gather or for all: "offset", "tfile" and any
    other. A 2-D input with a tfile is cut at each new cdp, if `is_sorted`. `supergather` is the
    box of neighbours that come with each gather. Copies of pipes go to `folder`. With `half`,
    offsets are doubled. `nmo` holds the velocities of an NMO correction, which is undone.
    """

    def __init__(
        self,
        data: RsfReader,
        sides: Mapping[str, RsfReader],
        is_sorted: bool,
        supergather: Sequence[int],
        cleanup: ExitStack,
        folder: str,
        half: bool | None = None,
        nmo: RsfReader | None = None,
    ) -> None:
        self._data, self._supergather = data, supergather
        self._stored_time = time_axis(data)
        self.trace_axis = data.header.axis(2)
        self.layout = Layout(data.axes[2:], self.trace_axis.n)
        self._fields: dict[str, Rows] = {}
        for name, reader in sides.items():
            reader.require_real()
            if name in _KINDS:
                reader.holding(_KINDS[name])
            width = check_is_tfile(reader) if name == "tfile" else 1
            if (
                is_shared(reader.source, reader.size // width, self.layout.fold, self.layout.count)
                and self.layout.count > 1
            ):
                self._fields[name] = SharedRows(reader.read_all().reshape(-1, width))
            else:
                self._fields[name] = file_rows(reader, width, cleanup, folder)
        if "offset" not in sides and "tfile" not in sides:
            check_not_stacked(self.trace_axis)
            self._fields["offset"] = SharedRows(axis_positions(data, half)[:, None])
            half = False
        elif "offset" not in sides:
            note_header_unit(data)
            some = self._fields["tfile"].fetch(0, min(self.layout.fold, _TRACES_TO_JUDGE))
            check_not_stacked(trace_headers.offsets(some))
        self._offset_factor = offset_factor(half)
        if is_sorted and "tfile" in sides and self.layout.count == 1:
            self.layout = sorted_layout(self._fields["tfile"], self.layout.fold)
        self._nmo = self._velocities(nmo, cleanup, folder) if nmo else None
        self._traces: FileRows | None = None
        if is_addressable(data) or max(supergather) > 1:
            self._traces = file_rows(data, data.axes[0].n, cleanup, folder)
        self.gathers_a_block = min(
            max(_MOST_SAMPLES * self.layout.count // data.size, 1), _MOST_GATHERS
        )

    def _velocities(self, reader: RsfReader, cleanup: ExitStack, folder: str) -> NmoVelocities:
        if self.is_taup:
            raise InputError("nmo= needs gathers in t-x, but the input is in τ-p")
        width, count = reader.holding("velocity").axes[0].n, self.layout.count
        if reader.size not in (width, width * count):
            raise InputError(
                f"{reader.source} has {reader.size // width} velocity functions for {count} gathers"
            )
        times = velocity_times(reader, self._stored_time)
        if reader.size == width:
            return NmoVelocities(SharedRows(reader.read_all().reshape(1, -1)), times)
        return NmoVelocities(file_rows(reader, width, cleanup, folder), times)

    @property
    def dt(self) -> float:
        return abs(self._stored_time.step)

    @property
    def is_taup(self) -> bool:
        return is_taup_axis(self.trace_axis)

    @property
    def block_count(self) -> int:
        return -(-self.layout.count // self.gathers_a_block)

    @property
    def identity(self) -> object | None:
        """All that decides what the blocks hold, or None for a pipe, which cannot be known again."""
        if not is_addressable(self._data):
            return None
        return (
            self._traces,
            self._fields,
            self._stored_time,
            replace(self.layout),
            self._supergather,
            self._offset_factor,
            self._nmo,
        )

    def blocks(self, values: Mapping[str, Array], first: int = 0) -> Iterator[Block]:
        """From block `first` on. `values` have a row a gather."""
        for start in range(first * self.gathers_a_block, self.layout.count, self.gathers_a_block):
            yield self.block(
                range(start, min(start + self.gathers_a_block, self.layout.count)), values
            )

    def block(self, gathers: range, values: Mapping[str, Array]) -> Block:
        """A pipe's blocks must be asked for once each, in order."""
        groups = [self.layout.neighbourhood(index, self._supergather) for index in gathers]
        spans = {index: self.layout.span(index) for group in groups for index in group}
        own = {index: {name: rows[index] for name, rows in values.items()} for index in spans}
        traces: Rows | None = self._traces
        if traces is None:
            count, width = sum(fold for _, fold in spans.values()), self._stored_time.n
            traces = HeldRows(
                self._data.read(count * width).reshape(count, width), spans[gathers[0]][0]
            )
        return Block(
            groups,
            spans,
            own,
            self._stored_time,
            traces,
            self._fields,
            self._offset_factor,
            self._nmo,
        )
