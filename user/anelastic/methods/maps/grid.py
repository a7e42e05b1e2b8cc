"""The cell of a regular grid in which each place of a table lies."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array

_MOST_CELLS_A_PLACE = 20


@dataclass(frozen=True)
class Grid:
    """The last axis of `shape` runs along the line; `names` and `coordinates` are in its order."""

    shape: tuple[int, ...]
    cells: Array
    names: tuple[str, ...]
    coordinates: tuple[Array, ...]

    def total(self, values: Array) -> Array:
        """The sum of the places' values in each cell."""
        return np.bincount(self.cells, values, math.prod(self.shape)).reshape(self.shape)

    def per_axis(self, numbers: Sequence[float]) -> list[float]:
        """From the users' order, along the line first; zero for the axes that they leave out."""
        return [*numbers, *[0] * len(self.shape)][: len(self.shape)][::-1]


def regular_grid(axes: Sequence[tuple[str, Array]]) -> Grid:
    """For places that fill `axes`, each a name and its values, of which the first runs fastest."""
    names, coordinates = zip(*reversed(axes), strict=True)
    shape = tuple(map(len, coordinates))
    return Grid(shape, np.arange(math.prod(shape)), names, coordinates)


def located_grid(columns: Mapping[str, Array]) -> Grid | None:
    """From line numbers, CDP numbers along a line, or coordinates; None if none of them varies."""
    varying = {
        name: columns[name]
        for name in ("iline", "xline", "cdp", "x", "y")
        if name in columns and np.isfinite(columns[name]).all() and np.ptp(columns[name]) > 0
    }
    if not varying:
        return None
    choices = []
    if lines := [name for name in ("iline", "xline") if name in varying]:
        along = {"cdp": varying["cdp"]} if lines == ["iline"] and "cdp" in varying else {}
        is_one_line = along and len(np.unique(varying["iline"])) == len(varying["iline"])
        numbers = {name: varying[name] for name in lines} | ({} if is_one_line else along)
        choices.append({name: _in_steps(values) for name, values in numbers.items()})
    if "x" in varying and "y" in varying and (binned := _binned(columns["x"], columns["y"])):
        choices.append(binned)
    for name in ("cdp", "x", "y"):
        if name in varying:
            values = varying[name]
            step = None if name == "cdp" else np.median(np.diff(np.unique(values)))
            choices.append({name: _in_steps(values, step)})
    for choice in choices:
        shape = tuple(int(indexes.max()) + 1 for indexes, _, _ in choice.values())
        places = len(next(iter(varying.values())))
        if math.prod(shape) <= max(_MOST_CELLS_A_PLACE * places, 10**5):
            cells = np.ravel_multi_index([indexes for indexes, _, _ in choice.values()], shape)
            coordinates = tuple(
                first + step * np.arange(count)
                for (_, first, step), count in zip(choice.values(), shape, strict=True)
            )
            return Grid(shape, cells, tuple(choice), coordinates)
    raise InputError(f"the columns {', '.join(varying)} scatter the rows too thinly for one map")


def _in_steps(values: Array, step: float | None = None) -> tuple[Array, float, float]:
    """Indexes, first value and step; by default the values are whole numbers."""
    relative = values - values.min()
    step = step or max(float(np.gcd.reduce(np.rint(relative).astype(np.int64))), 1)
    return np.rint(relative / step).astype(np.int64), values.min(), step


def _binned(x: Array, y: Array) -> dict[str, tuple[Array, float, float]] | None:
    """Square bins, turned to follow the rows; None for a single line, however crooked."""
    points = x - x[0] + 1j * (y - y[0])
    moves = np.diff(points)
    moves = moves[moves != 0]
    if np.abs(moves).sum() < 2.5 * math.hypot(np.ptp(x), np.ptp(y)):
        return None
    step = np.median(np.abs(moves))
    usual = moves[np.abs(moves) < 1.5 * step]
    points *= np.exp(-0.5j * np.angle(np.sum(usual**2)))
    return {"across": _in_steps(points.imag, step), "along": _in_steps(points.real, step)}
