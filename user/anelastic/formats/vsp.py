"""VSPs streamed from an RSF file, with their depths, picks and monitor traces."""

from collections.abc import Iterator

import numpy as np

from anelastic.errors import InputError
from anelastic.formats import trace_headers
from anelastic.formats.gathers import GatherStream, is_shared, note_axis_unit, read_headers
from anelastic.formats.rsf import RsfReader
from anelastic.gather import Array, Gather

_MOST_COMPONENTS = 3


class VspStream:
    """Iterates over the VSPs of a file, each as the gathers of its components.

    Axis 3 holds components if its label says so, or if `components` does. `depths` has a value
    a trace of one component, or of the whole file. `tfile` marks the dead traces.
    """

    def __init__(
        self,
        data: RsfReader,
        depths: Array | None,
        components: bool | None,
        tfile: RsfReader | None = None,
    ) -> None:
        second, third = data.header.axis(2), data.header.axis(3)
        if depths is None and (
            second.label.lower() in ("trace", "level", "channel", "offset")
            or not data.header.text("d2")
        ):
            raise InputError("axis 2 does not hold depths; give them with depth= or tfile=")
        if depths is None:
            note_axis_unit(data, 2)
        if components is None:
            components = third.label.lower().startswith("comp")
        self._together = third.n if components else 1
        if self._together > _MOST_COMPONENTS:
            raise InputError(f"axis 3 cannot hold components: n3={third.n} is above 3")
        self.fold = second.n
        self.axes = data.axes[3:] if components else data.axes[2:]
        if tfile and tfile.size // tfile.axes[0].n not in (self.fold, data.size // data.axes[0].n):
            tfile = None  # it describes one component of each of several VSPs
        self._gathers = GatherStream(data, np.zeros(self.fold), tfile)
        self.count = self._gathers.count // self._together
        self._depths = self.spread("depth= or tfile=", second.values if depths is None else depths)

    def spread(self, source: str, rows: Array) -> Array:
        """Side data with a row a trace, as an array of shape (VSP, level, ...)."""
        if len(rows) != self.fold * self.count:
            is_shared(source, len(rows), self.fold, self._gathers.count)
        each = rows.reshape(-1, self.fold, *rows.shape[1:])
        step = self._together if len(each) == self._gathers.count else 1
        return np.broadcast_to(each[::step], (self.count, *each.shape[1:]))

    def header_shots(self, tfile: RsfReader) -> Array:
        """The key fldr, of shape (VSP, level)."""
        return self.spread("tfile=", trace_headers.field(read_headers(tfile), "fldr"))

    def __iter__(self) -> Iterator[tuple[Gather, ...]]:
        gathers = iter(self._gathers)
        for depths in self._depths:
            parts = [next(gathers) for _ in range(self._together)]
            yield tuple(Gather(each.traces, each.dt, depths, each.start) for each in parts)


def header_depths(tfile: RsfReader) -> Array:
    """How far each receiver's elevation, gelev, is from the source's, selev."""
    rows = read_headers(tfile)
    receiver, source = (trace_headers.field(rows, key) for key in ("gelev", "selev"))
    if not np.ptp(receiver):
        raise InputError(f"{tfile.source} has no depths in its key gelev; give depth= instead")
    return np.abs(source - receiver)


def read_picks(reader: RsfReader) -> Array:
    return reader.holding("time").read_all().ravel().astype(float)


def read_monitor(reader: RsfReader) -> Gather:
    """All of a file's traces, as one gather."""
    gathers = list(GatherStream(reader, np.zeros(reader.header.axis(2).n)))
    traces = np.concatenate([each.traces for each in gathers])
    return Gather(traces, gathers[0].dt, np.zeros(len(traces)), gathers[0].start)
