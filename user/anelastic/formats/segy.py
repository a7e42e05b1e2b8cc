"""The layout of a SEG-Y or SU file. Byte order and trace length are found from the file itself."""

import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.trace_headers import HEADER_BYTES, header_dtype
from anelastic.gather import Array

TEXT_BYTES = 3200
FILE_HEADER_BYTES = 3600
IBM, IEEE = 1, 5
SAMPLE_TYPES = {
    IBM: "u4", 2: "i4", 3: "i2", IEEE: "f4", 6: "f8", 8: "i1",
    9: "i8", 10: "u4", 11: "u2", 12: "u8", 16: "u1",
}  # fmt: skip
BLOCK_BYTES = 2**24
LENGTH_UNITS = {1: "m", 2: "ft"}
# Fields of the binary file header, by their byte in the file; the long ones are of revision 2.
_FILE_FIELDS = {
    "interval": (3216, "u2"),
    "samples": (3220, "u2"),
    "format": (3224, "u2"),
    "length_unit": (3254, "u2"),
    "long_samples": (3268, "u4"),
    "long_interval": (3272, "f8"),
    "revision": (3500, "u1"),
    "fixed_length": (3502, "u2"),
    "extended": (3504, "i2"),
}


def file_header_dtype(byte_order: str) -> np.dtype:
    return np.dtype(
        {
            "names": list(_FILE_FIELDS),
            "offsets": [byte for byte, _ in _FILE_FIELDS.values()],
            "formats": [byte_order + kind for _, kind in _FILE_FIELDS.values()],
            "itemsize": FILE_HEADER_BYTES,
        }
    )


@dataclass(frozen=True)
class TraceFile:
    """Where the traces of a SEG-Y or SU file lie. `interval` is the file header's, in µs."""

    path: Path
    byte_order: str
    sample_format: int
    samples: int
    first_byte: int
    interval: float = 0
    length_unit: str = ""

    @property
    def record(self) -> np.dtype:
        data = (self.byte_order + SAMPLE_TYPES[self.sample_format], (self.samples,))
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

    def blocks(self) -> Iterator[Array]:
        step = max(1, BLOCK_BYTES // self.record.itemsize)
        return (self.records(first, step) for first in range(0, self.count, step))


def find_layout(path: Path, head: bytes) -> TraceFile:
    """`head` is the start of the file, up to the end of a SEG-Y file header."""
    segy = [each for order in "><" for each in _segy_layouts(path, head, order)]
    su = [each for order in "><" for each in _su_layouts(path, order)]
    # Some trace lengths read the same in either byte order.
    su.sort(key=_roughness)
    for layout in segy + su:
        if layout.is_whole and _has_one_length(layout):
            return layout
    for layout in segy + su:
        if layout.samples and layout.count > 0:
            raise InputError(
                f"{path} is truncated, or its traces differ in length: it is not made "
                f"of whole traces of {layout.samples} samples"
            )
    raise InputError(f"{path} is not SEG-Y, SU, SEG-2 or text, or holds no whole trace")


def _segy_layouts(path: Path, head: bytes, order: str) -> list[TraceFile]:
    """The layouts that the file header and the first trace header each claim."""
    if len(head) < FILE_HEADER_BYTES:
        return []
    header = np.frombuffer(head, file_header_dtype(order), 1)[0]
    if (sample_format := int(header["format"])) not in SAMPLE_TYPES:
        return []
    samples, interval = int(header["samples"]), float(header["interval"])
    if header["revision"] == 2:
        samples = min(int(header["long_samples"]), 2**26) or samples
        interval = float(header["long_interval"]) or interval
    unit = LENGTH_UNITS.get(int(header["length_unit"]), "")
    extended = int(header["extended"]) if header["extended"] >= 0 else _count_stanzas(path)
    return [
        TraceFile(path, order, sample_format, length, first_byte, interval, unit)
        for first_byte in (FILE_HEADER_BYTES + TEXT_BYTES * extended, FILE_HEADER_BYTES)
        for length in (samples, _stated_samples(path, first_byte, order))
    ]


def _count_stanzas(path: Path) -> int:
    """Extended text headers of no stated number end with one that says so."""
    with path.open("rb") as file:
        file.seek(FILE_HEADER_BYTES)
        for count in range(1, 1000):
            block = file.read(TEXT_BYTES)
            if any("endtext))" in block.decode(code).lower() for code in ("latin-1", "cp037")):
                return count
    return 0


def _has_one_length(layout: TraceFile) -> bool:
    """A wrong length may divide the file too. It shows as headers that fall among the samples."""
    stated = [
        _stated_samples(
            layout.path, layout.first_byte + index * layout.record.itemsize, layout.byte_order
        )
        for index in (0, min(1, layout.count - 1), layout.count - 1)
    ]
    return len(set(stated)) == 1 or set(stated) <= {0, layout.samples}


def _roughness(layout: TraceFile) -> float:
    """How fast the size of the samples jumps about, as it does in the wrong byte order."""
    samples = layout.records(0, max(1, 2**16 // layout.samples))["data"]
    bits = samples[samples != 0].view(layout.byte_order + "u4")
    exponents = ((bits >> 23) & 0xFF).astype(float)
    # Whole numbers end in zero bytes, which the wrong order turns into exponents of zero.
    return (
        float(np.abs(np.diff(exponents)).mean() + 99 * (exponents == 0).mean())
        if bits.size > 1
        else 0
    )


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
