"""Writing RSF. A header that has its own binary is written last, once all samples are safe."""

import math
import os
import shutil
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from anelastic import __version__
from anelastic.errors import InputError
from anelastic.formats.datapath import binary_name, default_datapath
from anelastic.formats.rsf_header import END_OF_HEADER, Axis, Header, format_keys
from anelastic.formats.staging import Staging


def header_text(
    program: str,
    axes: Sequence[Axis],
    dtype: DTypeLike,
    keys: Mapping[str, object],
    parent: Header | None = None,
) -> str:
    """The parent's history and one more entry, which names no user, host or directory."""
    history = parent.history.rstrip() + "\n\n" if parent else ""
    # SCons judges a file by its header alone, so every run must give a different one.
    stamp = f"anelastic-{__version__}\t{program}\t{datetime.now().isoformat(' ')}\n\n"
    return history + stamp + format_keys(axes, np.dtype(dtype), keys, parent)


def _check_room(path: Path, size: int) -> None:
    disk = shutil.disk_usage(path)
    # Some network and virtual file systems report no size at all.
    if path.is_file() and disk.total and size > disk.free:
        raise InputError(
            f"the result needs {size / 2**30:.3g} GiB, but the disk of {path.parent} has "
            f"{disk.free / 2**30:.3g} GiB of space left"
        )


class RsfWriter:
    """Takes samples in order. With no `binary` they follow the header in the same stream."""

    def __init__(
        self,
        stream: BinaryIO,
        text: str,
        axes: Sequence[Axis],
        dtype: DTypeLike,
        staging: Staging,
        binary: str | None,
    ) -> None:
        self.dtype = np.dtype(dtype)
        self.remaining = math.prod(axis.n for axis in axes)
        self._staging = staging
        self._header_stream = self._stream = stream
        self._header = f'{text}\tin="{binary or "stdin"}"\n\n'.encode("utf-8", "surrogateescape")
        self._staged_binary = staging.stage(Path(binary)) if binary else None
        if self._staged_binary:
            _check_room(self._staged_binary, self.remaining * self.dtype.itemsize)
            self._stream = self._staged_binary.open("wb")
        else:
            stream.write(self._header + END_OF_HEADER)

    def write(self, samples: ArrayLike) -> None:
        block = np.ascontiguousarray(samples, self.dtype).reshape(-1)
        if block.size > self.remaining:
            raise RuntimeError("more samples were written than the header declares")
        self.remaining -= block.size
        self._stream.write(block.data)

    def finish(self) -> None:
        if self.remaining:
            raise RuntimeError(f"{self.remaining} declared samples were never written")
        if self._staged_binary:
            self._stream.close()
            self._staging.publish(self._staged_binary)
            self._header_stream.write(self._header)
        self._header_stream.flush()


class RsfFileWriter(RsfWriter):
    """A writer for a named file, which appears when it is finished."""

    def __init__(
        self,
        path: Path,
        text: str,
        axes: Sequence[Axis],
        dtype: DTypeLike,
        staging: Staging,
        datapath: str,
    ) -> None:
        self._staged_header = staging.stage(path)
        is_device = self._staged_header == path
        binary = None if is_device else binary_name(path, datapath, staging)
        super().__init__(self._staged_header.open("wb"), text, axes, dtype, staging, binary)

    def finish(self) -> None:
        super().finish()
        self._header_stream.close()
        self._staging.publish(self._staged_header)


def write_rsf(
    path: str | os.PathLike[str],
    samples: ArrayLike,
    axes: Sequence[Sequence[Any]] = (),
    **keys: object,
) -> None:
    """Write an array, whose last dimension is axis 1, as an RSF file.

    Parameters
    ----------
    path : path
    samples : array
        They are stored as 32-bit floats, integers or complex numbers.
    axes : sequence, optional
        (origin, step[, label[, unit]]) for axis 1, 2 and so on.
    **keys
        Further keys of the header.

    Examples
    --------
    >>> anelastic.write_rsf("a.rsf", np.ones(5), [(0, 0.004, "Time", "s")], label="Amplitude")
    >>> anelastic.read_rsf("a.rsf")[1].text("label")
    'Amplitude'
    """
    array = np.atleast_1d(samples)
    if len(axes) > array.ndim or array.size == 0:
        raise InputError(f"an array of shape {array.shape} cannot be written with {len(axes)} axes")
    described = [
        Axis(n, *(axes[i] if i < len(axes) else ())) for i, n in enumerate(array.shape[::-1])
    ]
    dtype = {"c": np.complex64, "i": np.int32}.get(array.dtype.kind, np.float32)
    staging = Staging()
    try:
        text = header_text("write_rsf", described, dtype, keys)
        writer = RsfFileWriter(Path(path), text, described, dtype, staging, default_datapath())
        writer.write(array)
        writer.finish()
    except BaseException:
        staging.discard()
        raise
