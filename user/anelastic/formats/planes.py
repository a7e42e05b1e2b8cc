"""What one step of a method hands to the next: named arrays, a plane each, for every gather.

Axis 3 counts the planes, which the header key `planes` names. An array sits in the corner of
its plane, with zeros around it. A last plane, `notes`, starts with the rows and columns of each
array, followed by the numbers that the header key `notes` names.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.rsf import RsfReader
from anelastic.formats.table import FORMAT_VERSION, check_format_version
from anelastic.gather import Array

Record = tuple[dict[str, Array], dict[str, float]]


@dataclass(frozen=True)
class Layout:
    """`kind` says in messages what such a file is, and which program writes it."""

    kind: str
    planes: Sequence[str]
    notes: Sequence[str]

    @property
    def keys(self) -> dict[str, object]:
        return {
            "planes": ",".join([*self.planes, "notes"]),
            "notes": ",".join(self.notes),
            "anelastic_format": FORMAT_VERSION,
        }

    def pack(
        self, shape: tuple[int, int], arrays: Mapping[str, Array], notes: Mapping[str, float]
    ) -> Array:
        """One gather's block. Arrays and notes that are missing stay empty."""
        block = np.zeros((len(self.planes) + 1, *shape), np.float32)
        sizes: list[int] = []
        for plane, name in zip(block, self.planes, strict=False):
            array = np.atleast_2d(arrays[name]) if name in arrays else np.zeros((0, 0))
            plane[: array.shape[0], : array.shape[1]] = array
            sizes += array.shape
        values = [*sizes, *(notes.get(name, 0) for name in self.notes)]
        block[-1].flat[: len(values)] = values
        return block

    def unpack(self, reader: RsfReader) -> Iterator[Record]:
        """Each gather's non-empty arrays, all two-dimensional, and its notes."""
        check_format_version(reader)
        planes, notes = (reader.header.text(key).split(",") for key in ("planes", "notes"))
        if not set(self.planes) <= set(planes) or reader.header.axis(3).n != len(planes):
            raise InputError(f"{reader.source} is not {self.kind}")
        return (
            self._record(block, planes[:-1], notes, reader.source) for block in reader.blocks(3)
        )

    def _record(self, block: Array, planes: list[str], notes: list[str], source: str) -> Record:
        values = block[-1].ravel()[: 2 * len(planes) + len(notes)]
        sizes = values[: 2 * len(planes)]
        is_whole = (
            len(values) == 2 * len(planes) + len(notes) and (sizes == np.abs(np.rint(sizes))).all()
        )
        if not is_whole or (sizes.reshape(-1, 2) > block.shape[1:]).any():
            raise InputError(f"{source} is no longer {self.kind}: it was cut or scaled")
        shapes = sizes.astype(int).reshape(-1, 2)
        arrays = {
            name: plane[:rows, :columns].astype(float)
            for name, plane, (rows, columns) in zip(planes, block, shapes, strict=False)
            if rows
        }
        return arrays, dict(zip(notes, values[len(sizes) :].tolist(), strict=True))
