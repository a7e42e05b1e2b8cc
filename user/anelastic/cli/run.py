"""One run of a program: its standard streams and side files."""

import atexit
import contextlib
import io
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from anelastic.errors import InputError
from anelastic.formats.datapath import binary_name, default_datapath
from anelastic.formats.keyvalue import is_quotable
from anelastic.formats.rsf import RsfReader, path_of
from anelastic.formats.rsf_header import Axis
from anelastic.formats.rsf_writer import RsfFileWriter, RsfWriter, header_text
from anelastic.formats.staging import Partial, Staging
from anelastic.formats.table import TableWriter, column_axis, table_keys
from anelastic.options import as_bool

_MAX_WARNINGS = 20


class DryRunDone(Exception):
    """Raised once the header is out, when sfomp asks for nothing more with --dryrun=y."""


class Run:
    """Opens a program's files, and sees to it that a failed run leaves none behind.

    Open every input before the first output, and stdin before any side file: an earlier stage
    of the pipe may still be writing that file.
    """

    def __init__(self, name: str, madagascar: Mapping[str, str] | None = None) -> None:
        self.name = name
        self.staging = Staging()
        self._madagascar = madagascar or {}
        self._stdin: RsfReader | None = None
        self._stdout: RsfWriter | None = None
        self._sides: list[RsfWriter] = []
        self._warned: set[str] = set()
        self._stdout_size = _regular_size(1)

    @property
    def stdin(self) -> RsfReader:
        if self._stdin is None:
            self._stdin = RsfReader(self._stdin_stream(), "the input")
            self.staging.protect(self._stdin.path, self._stdin.binary)
        return self._stdin

    @property
    def is_dry(self) -> bool:
        """sfomp wants the result's header alone, so the run will end when that is written."""
        return as_bool("--dryrun", self._madagascar.get("--dryrun", "n"))

    def stdin_file(self) -> Path:
        """Stdin as a file that can be read in any order; a pipe is first copied to disk."""
        stream = self._stdin_stream()
        if path := path_of(stream):
            self.staging.protect(path)
            return path
        if not stream.peek(1):
            raise InputError("the input is empty")
        copy = Partial(Path(os.environ.get("TMPDATAPATH") or tempfile.gettempdir(), "stdin"), 0o600)
        atexit.register(copy.remove)
        with copy.path.open("wb") as file:
            shutil.copyfileobj(stream, file)
        return copy.path

    def open(self, path: str) -> RsfReader:
        reader = RsfReader.open(path)
        self.staging.protect(reader.path, reader.binary)
        return reader

    def output(
        self,
        axes: Sequence[Axis],
        path: str | None = None,
        *,
        keys: Mapping[str, object] | None = None,
        dtype: DTypeLike = np.float32,
    ) -> RsfWriter:
        """An RSF file on stdout, or at `path`. It carries on the history of stdin."""
        parent = self._stdin.header if self._stdin else None
        text = header_text(self.name, axes, dtype, keys or {}, parent)
        if path is not None:
            side = RsfFileWriter(Path(path), text, axes, dtype, self.staging, self.datapath)
            self._sides.append(side)
            return side
        # The next stage of a pipe may open these as soon as it sees our header.
        for whole in [side for side in self._sides if not side.remaining]:
            whole.finish()
            self._sides.remove(whole)
        binary = self._stdout_binary()
        self._stdout = RsfWriter(sys.stdout.buffer, text, axes, dtype, self.staging, binary)
        if self.is_dry:
            self._stdout.remaining = 0
            self._stdout.finish()
            raise DryRunDone
        return self._stdout

    def table(
        self,
        names: Sequence[str],
        rows: Sequence[Axis],
        path: str | None = None,
        *,
        keys: Mapping[str, object] | None = None,
    ) -> TableWriter:
        """A table to be filled row by row; `rows` are its axes from 2 on."""
        axes = [column_axis(names), *(rows or [self._only_gather])]
        return TableWriter(
            self.output(axes, path, keys={**table_keys(names), **(keys or {})}), names
        )

    def write_table(
        self,
        columns: Mapping[str, ArrayLike],
        path: str | None = None,
        *,
        keys: Mapping[str, object] | None = None,
    ) -> None:
        """A whole table at once."""
        count = int(np.prod(np.broadcast_shapes(*(np.shape(each) for each in columns.values()))))
        self.table(list(columns), [Axis(count, label="Row")], path, keys=keys).write(columns)

    def file(self, path: str) -> Path:
        """Where to write a file that is not RSF; it becomes `path` when the run succeeds."""
        return self.staging.stage(Path(path))

    def binary_file(self, path: str | None) -> contextlib.AbstractContextManager[BinaryIO]:
        """As `file`, but open, and stdout where there is no `path`."""
        if path:
            return self.file(path).open("wb")
        _refuse_terminal()
        return contextlib.nullcontext(sys.stdout.buffer)

    def say(self, message: str) -> None:
        one_line = " ".join(message.split())
        print(f"{self.name}: {one_line}", file=sys.stderr)

    def warn(self, message: str) -> None:
        """Say each warning once, and only so many, since a survey may repeat them without end."""
        if message in self._warned or len(self._warned) > _MAX_WARNINGS:
            return
        self._warned.add(message)
        is_last = len(self._warned) > _MAX_WARNINGS
        self.say("further warnings are not shown" if is_last else f"warning: {message}")

    def finish(self) -> None:
        for side in self._sides:
            side.finish()
        self.staging.publish()
        if self._stdout:
            self._stdout.finish()
        sys.stdout.flush()

    def abandon(self) -> None:
        """Take back all that was written."""
        self.staging.discard()
        if self._stdout_size is not None:
            with contextlib.suppress(OSError):
                os.ftruncate(1, self._stdout_size)
        silence_stdout()

    @property
    def _only_gather(self) -> Axis:
        """A part of a split flow may hold one gather, whose place on axis 3 must not be lost."""
        axis = self._stdin.header.axis(3) if self._stdin else Axis(1)
        return axis if axis.n == 1 else Axis(1)

    @property
    def datapath(self) -> str:
        return self._madagascar.get("datapath") or default_datapath()

    def _stdin_stream(self) -> io.BufferedReader:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError(f"no input: give the data on stdin, as in {self.name} < file")
        return cast(io.BufferedReader, sys.stdin.buffer)

    def _stdout_binary(self) -> str | None:
        _refuse_terminal()
        if self._stdout_size is None:
            return None
        header = path_of(sys.stdout)
        if header:
            self.staging.check_writable(header)
            self.staging.claim(header)
        named = self._madagascar.get("out") or self._madagascar.get("--out")
        if named == "stdout":
            return None
        if named and not is_quotable(named):
            raise InputError(f"--out={named} holds a double quote or =, which a header cannot")
        return named or binary_name(header, self.datapath, self.staging)


def _refuse_terminal() -> None:
    if sys.stdout.isatty():
        raise InputError("the result is binary: send it to a file with >, or pipe it on")


def silence_stdout() -> None:
    """Drop what is still buffered, which Python would otherwise try to write on exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _regular_size(descriptor: int) -> int | None:
    status = os.fstat(descriptor)
    return status.st_size if stat.S_ISREG(status.st_mode) else None
