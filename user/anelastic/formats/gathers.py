"""Gathers streamed from an RSF file, with their geometry, on a time axis in seconds."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from anelastic.errors import InputError
from anelastic.formats import trace_headers
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array, Gather

_SECONDS_IN = {
    **dict.fromkeys(("", "s", "sec", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec"), 1e-3),
    **dict.fromkeys(("us", "µs"), 1e-6),
}
_LONGEST_INTERVAL = 0.25  # s; a longer one is in ms, without a unit that says so


def time_axis(reader: RsfReader) -> Axis:
    """Axis 1 in seconds, with the step's own sign."""
    reader.require_real()
    axis = reader.axes[0]
    if reader.header.text("columns") or reader.header.text("planes"):
        raise InputError(f"{reader.source} holds a result, but traces are needed")
    if axis.unit.lower() not in _SECONDS_IN:
        raise InputError(f'{reader.source}: axis 1 must be time, but unit1="{axis.unit}"')
    if not reader.header.text("d1") or axis.step == 0:
        raise InputError(f"{reader.source} has no sample interval d1=")
    scale = _SECONDS_IN[axis.unit.lower()]
    if abs(axis.step * scale) > _LONGEST_INTERVAL:
        raise InputError(
            f'{reader.source}: d1={axis.step:g} is too long for seconds; if it is ms, set unit1="ms"'
        )
    return Axis(axis.n, axis.origin * scale, axis.step * scale, axis.label or "Time", "s")


class GatherStream:
    """Iterates over the gathers of a file.

    Positions come from `positions` (a value a trace, for one gather or for all), else from
    `tfile`, else from axis 2. `time` always runs forward; `gather_axes` are the axes from 3 on.
    """

    def __init__(
        self,
        data: RsfReader,
        positions: RsfReader | Array | None = None,
        tfile: RsfReader | None = None,
    ) -> None:
        stored = time_axis(data)
        self._is_reversed = stored.step < 0
        first = min(stored.origin, stored.origin + stored.step * (stored.n - 1))
        self.time = replace(stored, origin=first, step=abs(stored.step))
        self.trace_axis = data.header.axis(2)
        self.gather_axes = data.axes[2:]
        self.count = math.prod(axis.n for axis in self.gather_axes)
        self._data, self._positions, self._tfile = data, positions, tfile
        if isinstance(positions, RsfReader):
            positions.require_real()
            self._is_shared = self._check_count(positions.source, positions.size)
        elif positions is not None:
            self._is_shared = self._check_count("the geometry", positions.size)
        elif tfile:
            if tfile.axes[0].n < trace_headers.KEYS.index("gy") + 1:
                raise InputError(f"{tfile.source} is not a tfile: it has n1={tfile.axes[0].n} keys")
            self._is_shared = self._check_count(tfile.source, tfile.size // tfile.axes[0].n)
        else:
            self._check_axis_has_positions()
            self._is_shared = True

    @property
    def is_taup(self) -> bool:
        return self.trace_axis.label.lower() in ("slowness", "p", "ray parameter")

    def __iter__(self) -> Iterator[Gather]:
        positions = None
        for traces in self._data.blocks(2):
            if positions is None or not self._is_shared:
                positions = self._next_positions()
            forward = traces[:, ::-1] if self._is_reversed else traces
            yield Gather(
                forward.astype(np.float32, copy=False), self.time.step, positions, self.time.origin
            )

    def _next_positions(self) -> Array:
        fold = self.trace_axis.n
        if isinstance(self._positions, RsfReader):
            return self._positions.read(fold)
        if self._positions is not None:
            return self._positions
        if self._tfile:
            return trace_headers.offsets(
                self._tfile.read(fold * self._tfile.axes[0].n).reshape(fold, -1)
            )
        is_half = self.trace_axis.label.lower().startswith("half")
        return self.trace_axis.values * (2 if is_half else 1)

    def _check_count(self, source: str, found: int) -> bool:
        fold = self.trace_axis.n
        if found not in (fold, fold * self.count):
            raise InputError(
                f"{source} describes {found} traces, but the input has {fold * self.count}"
            )
        return found == fold

    def _check_axis_has_positions(self) -> None:
        counts_traces = self.trace_axis.label.lower() in ("trace", "level", "channel")
        if self.trace_axis.n > 1 and (counts_traces or not self._data.header.text("d2")):
            raise InputError(
                "axis 2 only counts the traces; give their geometry in a side file such as tfile="
            )
