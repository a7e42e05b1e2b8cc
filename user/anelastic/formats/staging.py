"""Output files that appear whole or not at all, and never in place of an input."""

import contextlib
import fcntl
import os
import re
import secrets
import zlib
from pathlib import Path

from anelastic.errors import InputError

_PARTIAL = re.compile(r"\.partial-([0-9a-f]{8})-([0-9a-f]{8})-[0-9a-f]{8}")


class Partial:
    """A temporary file beside `final`, with its suffix.

    It is locked while its run lives. That tells it from those of killed runs, which each new one
    in the same folder clears away. A lock may not reach other hosts, so their files are taken only
    if they were to become the same `final`.
    """

    def __init__(self, final: Path, mode: int = 0o666) -> None:
        self.final = final
        marks = [f"{zlib.crc32(os.fsencode(text)):08x}" for text in (os.uname().nodename, final)]
        _clear_abandoned(final.parent, *marks)
        while True:
            name = "-".join([".partial", *marks, secrets.token_hex(4)])
            self.path = final.with_name(name + final.suffix)
            self._lock = os.open(self.path, os.O_RDWR | os.O_CREAT | os.O_EXCL, mode)
            with contextlib.suppress(OSError):  # some file systems have no locks
                fcntl.flock(self._lock, fcntl.LOCK_EX)
            if self.path.exists():  # else another run cleared it before it was locked
                return
            os.close(self._lock)

    def publish(self) -> None:
        os.replace(self.path, self.final)
        os.close(self._lock)

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)
        os.close(self._lock)


def _clear_abandoned(folder: Path, host: str, final: str) -> None:
    for path in folder.glob(".partial-*"):
        if (found := _PARTIAL.match(path.name)) and (found[1] == host or found[2] == final):
            with contextlib.suppress(OSError), path.open("r+b") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                path.unlink()


class Staging:
    """Files are written under temporary names and take their own when they are published."""

    def __init__(self) -> None:
        self._inputs: list[Path] = []
        self._claimed: set[Path] = set()
        self._pending: dict[Path, Partial] = {}
        self._published: list[Path] = []

    def protect(self, *inputs: Path | None) -> None:
        self._inputs += [path for path in inputs if path is not None]

    def is_input(self, path: Path) -> bool:
        return path.is_file() and any(
            each.exists() and path.samefile(each) for each in self._inputs
        )

    def check_writable(self, path: Path) -> None:
        if self.is_input(path):
            raise InputError(f"{path} is an input, and would be overwritten")
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a directory")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no directory {path.parent}")

    def claim(self, path: Path) -> None:
        if path.resolve() in self._claimed:
            raise InputError(f"{path} is named for two outputs")
        self._claimed.add(path.resolve())

    def stage(self, path: Path) -> Path:
        """The temporary name under which to write `path`; it keeps the suffix."""
        self.check_writable(path)
        if path.exists() and not path.is_file():
            return path  # a device or a named pipe must not be replaced
        self.claim(path)
        try:
            partial = Partial(path.resolve())
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        self._pending[partial.path] = partial
        return partial.path

    def publish(self, *temporaries: Path) -> None:
        """Give these files, or all that are pending, their own names."""
        for temporary in temporaries or list(self._pending):
            if temporary in self._pending:
                self._pending[temporary].publish()
                self._published.append(self._pending.pop(temporary).final)

    def discard(self, published_too: bool = True) -> None:
        while self._pending:
            self._pending.popitem()[1].remove()
        for path in self._published if published_too else []:
            path.unlink(missing_ok=True)
