"""Reading SEG-Y and SU. The byte order and the trace length are found from the file itself."""

import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats import trace_headers
from anelastic.formats.trace_headers import HEADER_BYTES, header_dtype
from anelastic.gather import Array

TEXT_BYTES = 3200
FILE_HEADER_BYTES = 3600
IBM, IEEE = 1, 5
_SAMPLE_TYPES = {
    IBM: "u4", 2: "i4", 3: "i2", IEEE: "f4", 6: "f8", 8: "i1",
    9: "i8", 10: "u4", 11: "u2", 12: "u8", 16: "u1",
}  # fmt: skip
_BLOCK_BYTES = 2**24


@dataclass(frozen=True)
class TraceFile:
    """Where the traces of a SEG-Y or SU file lie. `interval` is the file header's, in µs."""

    path: Path
    byte_order: str
    sample_format: int
    samples: int
    first_byte: int
    interval: int = 0
    length_unit: str = ""

    @property
    def record(self) -> np.dtype:
        data = (self.byte_order + _SAMPLE_TYPES[self.sample_format], (self.samples,))
        return np.dtype([("header", header_dtype(self.byte_order)), ("data", *data)])

    @property
    def count(self) -> int:
        return (os.path.getsize(self.path) - self.first_byte) // self.record.itemsize

    @property
    def is_whole(self) -> bool:
        stored = os.path.getsize(self.path) - self.first_byte
        return self.samples > 0 and stored > 0 and stored % self.record.itemsize == 0

    def records(self, first: int, count: int) -> Array:
        offset = self.first_byte + first * self.record.itemsize
        return np.fromfile(self.path, self.record, min(count, self.count - first), offset=offset)

    def header_blocks(self) -> Iterator[Array]:
        return (trace_headers.tfile_rows(block["header"]) for block in self._blocks())

    def trace_blocks(self) -> Iterator[Array]:
        return (self._as_floats(block["data"]) for block in self._blocks())

    def time_axis(self, dt: float | None = None) -> tuple[float, float]:
        """The time of the first sample and the sample interval, in seconds."""
        first = trace_headers.tfile_rows(self.records(0, 1)["header"])
        start = float(trace_headers.field(first, "delrt")[0]) / 1e3
        in_trace = int(trace_headers.field(first, "dt")[0]) % 2**16
        if dt is not None:
            return start, dt
        if not (self.interval or in_trace):
            raise InputError(f"{self.path} states no sample interval; give it with dt=")
        if self.interval and in_trace and self.interval != in_trace:
            warn(
                f"the file header's sample interval is {self.interval} µs but the first trace's "
                f"is {in_trace} µs; using the file header's, unless dt= is given"
            )
        return start, (self.interval or in_trace) / 1e6

    def _blocks(self) -> Iterator[Array]:
        step = max(1, _BLOCK_BYTES // self.record.itemsize)
        return (self.records(first, step) for first in range(0, self.count, step))

    def _as_floats(self, stored: Array) -> Array:
        if self.sample_format != IBM:
            return stored.astype(np.float32)
        import segyio
        import segyio._segyio  # segyio.tools uses it without importing it

        return segyio.tools.native(stored.astype(">u4").view(np.float32), IBM, copy=False)


def open_traces(path: Path) -> TraceFile:
    try:
        with path.open("rb") as file:
            head = file.read(FILE_HEADER_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    segy = [each for order in "><" for each in _segy_layouts(path, head, order)]
    su = [each for order in "><" for each in _su_layouts(path, order)]
    for layout in segy + su:
        if layout.is_whole:
            return layout
    for layout in segy + su:
        if layout.samples and layout.count:
            raise InputError(
                f"{path} is truncated, or its traces differ in length: it ends within trace "
                f"{layout.count + 1} of {layout.samples} samples"
            )
    raise InputError(f"{path} is neither SEG-Y nor SU, or holds no whole trace")


def _segy_layouts(path: Path, head: bytes, order: str) -> list[TraceFile]:
    """The layouts that the file header and the first trace header each claim."""
    if len(head) < FILE_HEADER_BYTES:
        return []
    interval, _, samples, _, sample_format = struct.unpack_from(order + "5H", head, 3216)
    if sample_format not in _SAMPLE_TYPES:
        return []
    unit = {1: "m", 2: "ft"}.get(struct.unpack_from(order + "H", head, 3254)[0], "")
    extended = max(struct.unpack_from(order + "h", head, 3504)[0], 0)
    layouts = []
    for first_byte in (FILE_HEADER_BYTES + TEXT_BYTES * extended, FILE_HEADER_BYTES):
        for length in (samples, _stated_samples(path, first_byte, order)):
            layouts.append(
                TraceFile(path, order, sample_format, length, first_byte, interval, unit)
            )
    return layouts


def _su_layouts(path: Path, order: str) -> list[TraceFile]:
    """SU has no file header, so a reading holds only if the next trace repeats its length."""
    samples = _stated_samples(path, 0, order)
    second = HEADER_BYTES + 4 * samples
    is_single = os.path.getsize(path) == second
    if samples and (is_single or _stated_samples(path, second, order) == samples):
        return [TraceFile(path, order, IEEE, samples, 0)]
    return []


def _stated_samples(path: Path, header_start: int, order: str) -> int:
    with path.open("rb") as file:
        file.seek(header_start + 114)
        stored = file.read(2)
    return struct.unpack(order + "H", stored)[0] if len(stored) == 2 else 0
