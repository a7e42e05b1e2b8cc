"""The finished blocks of a run, kept on disk until it ends, so that a second try skips them."""

import fcntl
import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from anelastic.survey.blocks import Finished

_RECORD = struct.Struct("<QI")  # the length and the checksum of what follows


class Journal:
    """Raises OSError if the file cannot be made, or another run holds it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = path.open("a+b", buffering=0)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            self._file.close()
            raise
        self.count, end = 0, 0
        for _ in self._records():
            self.count, end = self.count + 1, self._file.tell()
        # A run that was killed may have left half a record.
        self._file.truncate(end)

    def replay(self) -> Iterator[Finished]:
        for record in self._records():
            with np.load(io.BytesIO(record)) as stored:
                arrays = dict(stored)
            yield Finished(arrays, arrays.pop("_warnings").tolist())

    def add(self, finished: Finished) -> None:
        record = io.BytesIO()
        np.savez(
            record,
            allow_pickle=False,
            _warnings=np.array(finished.warnings, str),
            **finished.arrays,
        )
        data = record.getvalue()
        self._file.write(_RECORD.pack(len(data), zlib.crc32(data)) + data)
        self.count += 1

    def close(self, keep: bool) -> None:
        if not (keep and self.count):
            self._path.unlink(missing_ok=True)
        self._file.close()

    def _records(self) -> Iterator[bytes]:
        size = self._file.seek(0, io.SEEK_END)
        self._file.seek(0)
        while len(head := self._file.read(_RECORD.size)) == _RECORD.size:
            length, checksum = _RECORD.unpack(head)
            if not 0 < length <= size or zlib.crc32(data := self._file.read(length)) != checksum:
                return
            yield data
