"""The records of a SEG-Y or SU file: its file header, and its traces with their headers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from anelastic.formats.ibm import from_ibm
from anelastic.formats.trace_headers import HEADER_BYTES, header_dtype
from anelastic.gather import Array

TEXT_BYTES = 3200
FILE_HEADER_BYTES = 3600
IBM, IEEE = 1, 5
SAMPLE_TYPES = {
    IBM: "u4", 2: "i4", 3: "i2", IEEE: "f4", 6: "f8", 7: "V3", 8: "i1",
    9: "i8", 10: "u4", 11: "u2", 12: "u8", 15: "V3", 16: "u1",
}  # fmt: skip
_SIGNED_3_BYTES = 7
FORMAT_CODES = {"ibm": IBM, "ieee": IEEE, "int32": 2, "int16": 3}
BLOCK_BYTES = 2**22
LENGTH_UNITS = {1: "m", 2: "ft"}
# Fields of the binary file header, by their byte in the file, counted from 0.
_FILE_FIELDS = {
    "interval": (3216, "u2"),
    "samples": (3220, "u2"),
    "format": (3224, "u2"),
    "recovery": (3252, "u2"),
    "length_unit": (3254, "u2"),
    "revision": (3500, "u1"),
    "minor_revision": (3501, "u1"),
    "fixed_length": (3502, "u2"),
    "extended": (3504, "i2"),
    # The rest are of revision 2; its first edition gave extra_headers four bytes.
    "long_samples": (3268, "u4"),
    "long_interval": (3272, "f8"),
    "byte_order": (3296, "u4"),
    "extra_headers": (3506, "u2"),
    "long_extra_headers": (3506, "u4"),
    "traces": (3512, "u8"),
    "first_byte": (3520, "u8"),
    "trailers": (3528, "i4"),
}
# Fields of revision 2's first extra trace header, which overrule those of the same name unless 0.
_EXTENSION_FIELDS = {
    "gelev": (32, "f8"), "selev": (48, "f8"), "sdepth": (56, "f8"), "gdel": (64, "f8"),
    "sdel": (72, "f8"), "swdep": (80, "f8"), "gwdep": (88, "f8"), "sx": (96, "f8"),
    "sy": (104, "f8"), "gx": (112, "f8"), "gy": (120, "f8"), "offset": (128, "f8"),
    "dt": (144, "f8"), "cdpx": (160, "f8"), "cdpy": (168, "f8"), "name": (232, "S8"),
}  # fmt: skip
EXTENSION_NAMES = (b"SEG00001", "SEG00001".encode("cp037"))


def _fields_dtype(fields: Mapping[str, tuple[int, str]], byte_order: str, size: int) -> np.dtype:
    return np.dtype(
        {
            "names": list(fields),
            "offsets": [byte for byte, _ in fields.values()],
            "formats": [byte_order + kind for _, kind in fields.values()],
            "itemsize": size,
        }
    )


def file_header_dtype(byte_order: str) -> np.dtype:
    return _fields_dtype(_FILE_FIELDS, byte_order, FILE_HEADER_BYTES)


@dataclass(frozen=True)
class TraceFile:
    """Where the `count` traces of a SEG-Y or SU file lie. `interval` is the file header's, in µs.

    `sample_order` is given only where the samples' byte order is not that of the headers.
    """

    path: Path
    byte_order: str
    sample_format: int
    samples: int
    first_byte: int
    interval: float = 0
    length_unit: str = ""
    extra_headers: int = 0
    count: int = 0
    sample_order: str = ""
    trailer_bytes: int = 0
    has_agc: bool = False

    @property
    def trace_bytes(self) -> int:
        width = int(SAMPLE_TYPES[self.sample_format][1])
        return HEADER_BYTES * (1 + self.extra_headers) + width * self.samples

    @cached_property
    def record(self) -> np.dtype:
        sample = (self.sample_order or self.byte_order) + SAMPLE_TYPES[self.sample_format]
        extension = _fields_dtype(_EXTENSION_FIELDS, self.byte_order, HEADER_BYTES)
        return np.dtype(
            [
                ("header", header_dtype(self.byte_order)),
                ("extra", extension, (self.extra_headers,)),
                ("data", sample, (self.samples,)),
            ]
        )

    def records(self, first: int, count: int) -> Array:
        offset = self.first_byte + first * self.trace_bytes
        return np.fromfile(self.path, self.record, min(count, self.count - first), offset=offset)

    def blocks(self) -> Iterator[Array]:
        step = max(1, BLOCK_BYTES // self.trace_bytes)
        return (self.records(first, step) for first in range(0, self.count, step))

    def some_records(self) -> Array:
        """From all over the file."""
        most = min(64, 1 + BLOCK_BYTES // self.trace_bytes)
        spread = np.unique(np.linspace(0, self.count - 1, most).astype(int))
        return np.frombuffer(b"".join(self.records(i, 1).tobytes() for i in spread), self.record)

    def values(self, records: Array) -> Array:
        """The samples of some records, as numbers."""
        data = records["data"]
        if self.sample_format == IBM:
            return from_ibm(data)
        if data.dtype.kind != "V":
            return data
        digits = np.ascontiguousarray(data).view(np.uint8).reshape(*data.shape, 3)
        numbers = digits @ (256 ** np.arange(3))[:: -1 if self.byte_order == ">" else 1]
        return numbers - (numbers >> 23 << 24) if self.sample_format == _SIGNED_3_BYTES else numbers
