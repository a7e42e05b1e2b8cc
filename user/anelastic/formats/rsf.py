"""Reading RSF: a header with its binary, a packed file or a pipe."""

import io
import math
import os
import stat
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, Self

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats.keyvalue import legible
from anelastic.formats.rsf_header import END_OF_HEADER, Axis, Header
from anelastic.formats.units import find_unit, note_length, working_scale
from anelastic.gather import Array

MAX_HEADER_BYTES = 2**24
MAX_READ_BYTES = 2**31
_PIPE_CHUNK_BYTES = 2**24
_LONGEST_UNCHECKED_AXIS = 2**18


def path_of(stream: Any) -> Path | None:
    """The name of the regular file behind an open stream, where the system tells it."""
    descriptor = stream.fileno()
    status = os.fstat(descriptor)
    if not stat.S_ISREG(status.st_mode):
        return None
    try:
        if sys.platform == "darwin":
            import fcntl

            name = os.fsdecode(fcntl.fcntl(descriptor, fcntl.F_GETPATH, bytes(1024))).rstrip("\0")
        else:
            name = os.readlink(f"/proc/self/fd/{descriptor}")
        return Path(name) if os.path.samestat(status, os.stat(name)) else None
    except OSError:
        return None


class RsfReader:
    """An open RSF file whose samples are read in order.

    `path` is its header file, `binary` the file that holds the samples from byte `data_start`;
    both are None in a pipe.
    """

    def __init__(self, stream: io.BufferedReader, source: str) -> None:
        self.path = self.binary = path_of(stream)
        text, is_packed = _read_header(stream, source)
        self.header = Header.parse(text, source)
        self.source = source
        location = self.header.text("in")
        if not location:
            raise InputError(f"{source} is not an RSF file: its header has no in=")
        self.axes: tuple[Axis, ...] = self.header.axes
        self.form, self.dtype = self.header.encoding
        self.size = math.prod(axis.n for axis in self.axes)
        self._header_stream = self._stream = stream
        if location not in ("stdin", "stdout"):
            self.binary = self._find_binary(location)
            self._stream = self.binary.open("rb")
        elif not is_packed:
            raise InputError(f'{source}: the header says in="{location}", but no data follow it')
        self.data_start = self._stream.tell() if self.binary else 0
        self.scale = 1.0
        self._samples_read = 0
        self._words = (word for line in self._stream for word in line.split())
        self._ahead = bytearray()
        self._check_size()

    @classmethod
    def open(cls, path: Any) -> Self:
        """Open a path, or an `m8r.File`, which prints as its path."""
        try:
            name = os.fsdecode(path) if isinstance(path, os.PathLike) else str(path)
            stream = Path(name).open("rb")  # noqa: SIM115 (closed by the reader)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        try:
            return cls(stream, name)
        except BaseException:
            stream.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._stream.close()
        self._header_stream.close()

    def read(self, count: int) -> Array:
        """The next `count` samples, in the machine's byte order."""
        wanted = count * self.dtype.itemsize
        if wanted > MAX_READ_BYTES:
            raise InputError(
                f"{self.source}: {wanted / 2**30:.1f} GiB would have to be held at once, "
                f"above the limit of {MAX_READ_BYTES >> 30} GiB"
            )
        samples = self._read_ascii(count) if self.form == "ascii" else self._read_binary(wanted)
        self._samples_read += len(samples)
        if len(samples) < count:
            raise self._truncated(self._samples_read)
        samples = samples.astype(self.dtype.newbyteorder("="), copy=False)
        return samples if self.scale == 1 else self.scale * samples.astype(float)

    def read_all(self) -> Array:
        """Every sample, with axis 1 last, as NumPy orders it."""
        return self.read(self.size).reshape([axis.n for axis in reversed(self.axes)])

    def blocks(self, rank: int) -> Iterator[Array]:
        """One array for each index of the axes above `rank`: traces for 1, gathers for 2."""
        shape = [self.header.axis(index).n for index in range(rank, 0, -1)]
        for _ in range(self.size // math.prod(shape)):
            yield self.read(math.prod(shape)).reshape(shape)

    def require_real(self) -> None:
        if self.dtype.kind == "c":
            raise InputError(f"{self.source} holds complex samples, but real ones are needed")

    def holding(self, kind: str) -> Self:
        """Take the samples as a "time", "length", "velocity" or "angle", in the header's unit=.

        They are then read in seconds, degrees, or their own unit of length.
        """
        self.require_real()
        label = legible(self.header.text("unit"))
        if (unit := find_unit(label)) and unit.kind == kind:
            self.scale = working_scale(unit)
            note_length(label, self.source)
        elif label:
            # No refusal, since Madagascar's programs hand a label on whatever they compute.
            warn(f'{self.source}: unit="{label}" is no unit of {kind}, so nothing is converted')
        return self

    def _find_binary(self, location: str) -> Path:
        # Beside the header first: the working directory may hold another file of the same name.
        candidates = [self.path.parent / location] if self.path else []
        found = [each for each in (*candidates, Path(location)) if os.path.isfile(each)]
        if not found:
            raise InputError(f"{self.source}: its binary {location} is missing")
        if not found[0].samefile(found[-1]):
            warn(
                f'{self.source}: in="{location}" fits two binaries; the one beside the header is '
                "read, but Madagascar would take the one in the working directory"
            )
        return found[0]

    def _check_size(self) -> None:
        if self.binary is None:
            return self._check_pipe()
        stored = os.fstat(self._stream.fileno()).st_size - self.data_start
        most = (stored + 1) // 2 if self.form == "ascii" else stored // self.dtype.itemsize
        if most < self.size:
            self.close()
            raise self._truncated(most)

    def _check_pipe(self) -> None:
        """Programs size arrays by the axes, so a very long one must be borne out by data."""
        longest = max(axis.n for axis in self.axes)
        if longest > _LONGEST_UNCHECKED_AXIS and self.form != "ascii":
            wanted = min(longest * self.dtype.itemsize, 4 * _PIPE_CHUNK_BYTES)
            self._ahead = bytearray(self._stream.read(wanted))
            if len(self._ahead) < wanted:
                raise self._truncated(len(self._ahead) // self.dtype.itemsize)

    def _truncated(self, found: int) -> InputError:
        return InputError(
            f"{self.source} is truncated: the header claims {self.size} samples, "
            f"but the data end after {found}"
        )

    def _read_binary(self, wanted: int) -> Array:
        if self.binary:
            samples = np.empty(wanted, np.uint8)
            samples = samples[: self._stream.readinto(samples.data)]
        else:
            # A pipe's header cannot be checked, so memory grows only with what really arrives.
            data = self._ahead[:wanted]
            del self._ahead[:wanted]
            while chunk := self._stream.read(min(wanted - len(data), _PIPE_CHUNK_BYTES)):
                data += chunk
            samples = np.frombuffer(data, np.uint8)
        return samples[: len(samples) - len(samples) % self.dtype.itemsize].view(self.dtype)

    def _read_ascii(self, count: int) -> Array:
        is_complex = self.dtype.kind == "c"
        words = islice(self._words, 2 * count if is_complex else count)
        try:
            if is_complex:
                parts = [float(word.rstrip(b"i")) for word in words]
                return np.array(parts[: len(parts) // 2 * 2]).view(complex)
            number = float if self.dtype.kind == "f" else int
            return np.array([number(word) for word in words], self.dtype)
        except (ValueError, OverflowError) as error:
            raise InputError(f"{self.source}: a sample is not a number ({error})") from None


def _read_header(stream: io.BufferedReader, source: str) -> tuple[str, bool]:
    """The header's text, and whether samples follow it. Reads no further than its end."""
    text = bytearray()
    is_packed = False
    while not is_packed and (waiting := stream.peek(1)):
        overlap = bytes(text[-2:])
        end = (overlap + waiting).find(END_OF_HEADER)
        is_packed = end >= 0
        chunk = stream.read(end + 3 - len(overlap) if is_packed else len(waiting))
        text += chunk
        if b"\0" in chunk or len(text) > MAX_HEADER_BYTES:
            raise InputError(f"{source} is not an RSF file; sfqread converts SEG-Y, SU and SEG-2")
    if not text.strip():
        raise InputError(f"{source} is empty")
    body = text.removesuffix(END_OF_HEADER)
    return body.decode("utf-8", "surrogateescape").removeprefix("\ufeff"), is_packed


def read_rsf(path: Any) -> tuple[Array, Header]:
    """Read an RSF file whole.

    Parameters
    ----------
    path : path or m8r.File

    Returns
    -------
    samples : ndarray
        With axis 1 last.
    header : Header
        Its `axis(1)`, `axis(2)` and so on have `n`, `origin`, `step`, `label` and `unit`.

    Examples
    --------
    >>> anelastic.write_rsf("a.rsf", np.ones((2, 5)), [(0, 0.004)])
    >>> samples, header = anelastic.read_rsf("a.rsf")
    >>> samples.shape, header.axis(1).step
    ((2, 5), 0.004)
    """
    with RsfReader.open(path) as reader:
        return reader.read_all(), reader.header
