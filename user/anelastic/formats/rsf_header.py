"""An RSF header: its axes, its other keys and the history that it came with."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.keyvalue import format_value, legible, parse_pairs
from anelastic.gather import Array

END_OF_HEADER = b"\x0c\x0c\x04"
MAX_AXES = 9
MAX_SAMPLES = 2**44
TYPES = {
    "float": "f4",
    "double": "f8",
    "complex": "c8",
    "int": "i4",
    "short": "i2",
    "long": "i8",
    "char": "i1",
    "uchar": "u1",
    "byte": "u1",
}
# Keys that describe one file's layout, and so must not pass down the history to the next.
_LAYOUT_KEYS = ("columns", "planes", "anelastic_format")


@dataclass(frozen=True)
class Axis:
    n: int
    origin: float = 0.0
    step: float = 1.0
    label: str = ""
    unit: str = ""

    @classmethod
    def through(cls, values: Array, label: str, unit: str = "") -> "Axis":
        """Evenly from the first of `values` to the last; it counts them if they span nothing."""
        step = float(values[-1] - values[0]) / max(len(values) - 1, 1)
        if not abs(step) > 0:
            return cls(len(values), label=label)
        return cls(len(values), float(values[0]), step, label, unit)

    @property
    def values(self) -> Array:
        return self.origin + self.step * np.arange(self.n)


@dataclass(frozen=True)
class Header:
    """`source` names the file in messages; `history` is the whole text of the header."""

    source: str
    history: str
    keys: Mapping[str, str] = field(repr=False)

    @classmethod
    def parse(cls, text: str, source: str) -> "Header":
        return cls(source, text, parse_pairs(text, source))

    def text(self, key: str, default: str = "") -> str:
        return self.keys.get(key) or default

    def number(self, key: str, default: float) -> float:
        try:
            value = float(self.text(key) or default)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{self.source}: {key}={self.keys[key]} is not a number")
        return value

    def axis(self, index: int) -> Axis:
        """Axis `index`, counted from 1. One that the file lacks has a single sample."""
        n = self.number(f"n{index}", 1)
        if n < 1 or n != int(n):
            raise InputError(f"{self.source}: n{index}={n:g} must be a whole number above 0")
        origin, step = self.number(f"o{index}", 0), self.number(f"d{index}", 1)
        label, unit = (legible(self.text(f"{key}{index}")) for key in ("label", "unit"))
        return Axis(int(n), origin, step, label, unit)

    @property
    def axes(self) -> tuple[Axis, ...]:
        """Axis 1 first, up to the last one that has more than one sample."""
        if not self.text("n1"):
            raise InputError(f"{self.source}: the header has no n1=")
        axes = [self.axis(index) for index in range(1, MAX_AXES + 1)]
        while len(axes) > 1 and axes[-1].n == 1:
            axes.pop()
        if (size := math.prod(axis.n for axis in axes)) > MAX_SAMPLES:
            claim = " ".join(f"n{i}={axis.n:.12g}" for i, axis in enumerate(axes, 1))
            raise InputError(
                f"{self.source}: {claim} claims 10^{math.log10(size):.0f} samples, "
                f"above the limit of {MAX_SAMPLES:.1e}"
            )
        return tuple(axes)

    @property
    def encoding(self) -> tuple[str, np.dtype]:
        """The form (native, xdr or ascii) and the type of the stored samples."""
        name = self.text("data_format", "ascii_float" if self.text("esize") == "0" else "")
        form, _, kind = name.rpartition("_")
        if kind not in TYPES or form not in ("", "native", "xdr", "ascii"):
            raise InputError(f'{self.source}: data_format="{name}" is not an RSF format')
        return form or "native", np.dtype((">" if form == "xdr" else "=") + TYPES[kind])


def format_keys(
    axes: Sequence[Axis], dtype: np.dtype, keys: Mapping[str, object], parent: Header | None
) -> str:
    """The lines that describe new data, overriding whatever `parent`'s history says of the old."""
    inherited = parent.keys if parent else {}
    values: dict[str, object] = {key: "" for key in _LAYOUT_KEYS if inherited.get(key)}
    for index in range(1, MAX_AXES + 1):
        # A gather that was cut from a line keeps its place on it; a table holds that on axis 2.
        is_kept = index > 2 and inherited.get(f"n{index}") == "1" and "columns" not in keys
        if index > len(axes) and (is_kept or f"n{index}" not in inherited):
            continue
        axis = axes[index - 1] if index <= len(axes) else Axis(1)
        values[f"n{index}"] = int(axis.n)
        values[f"o{index}"] = float(axis.origin)
        values[f"d{index}"] = float(axis.step)
        for key, text in ((f"label{index}", axis.label), (f"unit{index}", axis.unit)):
            if text or key in inherited:
                values[key] = text
    for key in keys:
        if not re.fullmatch(r"[\w.+-]+", key):
            raise InputError(f"{key!r} cannot be a header key: use letters, digits and _")
    kind = next(name for name, code in TYPES.items() if np.dtype(code) == dtype)
    values |= {**keys, "data_format": f"native_{kind}", "esize": dtype.itemsize}
    return "".join(f"\t{key}={format_value(value)}\n" for key, value in values.items())
