"""Output files that appear whole or not at all, and never in place of an input."""

import os
import secrets
from pathlib import Path

from anelastic.errors import InputError


class Staging:
    """Files are written under temporary names and take their own when they are published."""

    def __init__(self) -> None:
        self._inputs: list[Path] = []
        self._claimed: set[Path] = set()
        self._pending: dict[Path, Path] = {}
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
        final = path.resolve()
        temporary = final.with_name(f".partial-{secrets.token_hex(4)}{path.suffix}")
        try:
            temporary.touch(exist_ok=False)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        self._pending[temporary] = final
        return temporary

    def publish(self, *temporaries: Path) -> None:
        """Give these files, or all that are pending, their own names."""
        for temporary in temporaries or list(self._pending):
            if temporary in self._pending:
                os.replace(temporary, self._pending[temporary])
                self._published.append(self._pending.pop(temporary))

    def discard(self, published_too: bool = True) -> None:
        for path in [*self._pending, *(self._published if published_too else [])]:
            path.unlink(missing_ok=True)
        self._pending.clear()
