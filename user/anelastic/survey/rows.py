"""Rows of an RSF file, a row a trace, that a worker can fetch wherever it runs."""

import os
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.rsf import MAX_READ_BYTES, RsfReader
from anelastic.formats.staging import Partial
from anelastic.gather import Array

_SPOOL_SAMPLES = 2**22


class Rows(Protocol):
    def fetch(self, first: int, count: int) -> Array: ...


@dataclass(frozen=True)
class FileRows:
    """`stamp` is the file's size and time of change, by which a resumed run knows it again."""

    path: str
    start: int
    dtype: str
    width: int
    stamp: tuple[int, int]

    @classmethod
    def at(cls, path: str, start: int, dtype: np.dtype, width: int) -> "FileRows":
        status = os.stat(path)
        return cls(
            os.path.abspath(path), start, dtype.str, width, (status.st_size, status.st_mtime_ns)
        )

    def fetch(self, first: int, count: int) -> Array:
        row_bytes = self.width * np.dtype(self.dtype).itemsize
        if count * row_bytes > MAX_READ_BYTES:
            raise InputError(
                f"a gather of {count} traces takes {count * row_bytes / 2**30:.1f} GiB, above the "
                f"limit of {MAX_READ_BYTES >> 30} GiB"
            )
        samples = np.empty((count, self.width), self.dtype)
        try:
            with open(self.path, "rb") as file:
                file.seek(self.start + first * row_bytes)
                length = file.readinto(samples.data)
        except OSError as error:
            raise InputError(f"a worker cannot read {self.path}: {error.strerror}") from None
        if length < samples.nbytes:
            raise InputError(f"{self.path} was cut short during the run")
        return samples


@dataclass(frozen=True)
class HeldRows:
    """Rows from `first` on, which travel with the task."""

    rows: Array
    first: int = 0

    def fetch(self, first: int, count: int) -> Array:
        return self.rows[first - self.first : first - self.first + count]


@dataclass(frozen=True)
class SharedRows:
    """One gather's rows, which serve every gather."""

    rows: Array

    def fetch(self, first: int, count: int) -> Array:
        return self.rows


def is_addressable(reader: RsfReader) -> bool:
    return reader.binary is not None and reader.form != "ascii" and reader.scale == 1


def file_rows(reader: RsfReader, width: int, cleanup: ExitStack, folder: str) -> FileRows:
    """A pipe, a text file or one in another unit is first copied into `folder`, until `cleanup` closes."""
    if is_addressable(reader):
        return FileRows.at(str(reader.binary), reader.data_start, reader.dtype, width)
    dtype = reader.dtype if reader.scale == 1 else np.dtype(float)
    copy = Partial(Path(folder, "rows"), 0o600)
    cleanup.callback(copy.remove)
    with copy.path.open("wb") as file:
        for first in range(0, reader.size, _SPOOL_SAMPLES):
            file.write(reader.read(min(_SPOOL_SAMPLES, reader.size - first)).astype(dtype).data)
    return FileRows.at(str(copy.path), 0, dtype, width)
