"""Choosing how sfqplot draws the file that it is given."""

import math
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Literal

import numpy as np

from anelastic.cli.gathers import check_index
from anelastic.formats.keyvalue import legible
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.table import column_indexes, load_table
from anelastic.options import Options, option

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class PictureOptions(Options):
    style: Literal["auto", "grey", "color", "wiggle", "graph"] = option(
        "auto", "auto: graph for one trace, grey for seismic traces, else color"
    )
    pclip: float = option(98.0, "percentile at which an image is clipped", above=50, at_most=100)
    show: int = option(
        0, "the gather or plane to draw, counted from 0 over axes 3 and up", at_least=0
    )
    x: str | None = option(
        None, "a table's horizontal column; default: its first if that is no estimate, else axis 2"
    )
    y: tuple[str, ...] | None = option(
        None, "a table's vertical columns; default: invq, or its last"
    )
    color: str | None = option(None, "a table's column to map over x= and y=, or over axes 2 and 3")


def draw_file(axes: "Axes", reader: RsfReader, options: PictureOptions) -> None:
    (_draw_table if reader.header.text("columns") else _draw_panel)(axes, reader, options)


def _draw_panel(axes: "Axes", reader: RsfReader, options: PictureOptions) -> None:
    from anelastic.plot.generic import draw_samples

    check_index("show", options.show, math.prod(axis.n for axis in reader.axes[2:]))
    samples = next(islice(reader.blocks(2), options.show, None))
    samples = np.abs(samples) if samples.dtype.kind == "c" else samples.astype(float)
    first, second = reader.header.axis(1), reader.header.axis(2)
    style: str = options.style
    if style == "auto":
        swings = np.abs(np.nan_to_num(samples).sum()) < 0.3 * np.abs(np.nan_to_num(samples)).sum()
        is_seismic = swings and first.label != "Frequency"
        style = "graph" if second.n == 1 else "grey" if is_seismic else "color"
    planes = reader.header.text("planes").split(",")
    name = planes[options.show % len(planes)] or legible(reader.header.text("label"))
    draw_samples(
        axes,
        samples,
        first.values,
        second.values,
        (_label(first, 1), _label(second, 2)),
        style,
        options.pclip,
        name,
    )


def _draw_table(axes: "Axes", reader: RsfReader, options: PictureOptions) -> None:
    from anelastic.plot.generic import draw_columns, draw_map

    table = load_table(reader)
    names, count = list(table), reader.size // reader.axes[0].n
    second, third = reader.header.axis(2), reader.header.axis(3)
    along, across = _label(second, 2), _label(third, 3)
    table.setdefault(along, np.resize(second.values, count))
    table.setdefault(across, np.resize(np.repeat(third.values, second.n), count))
    is_estimate = f"{names[0]}_err" in names or len(names) == 1
    x = options.x or (along if is_estimate or options.color else names[0])
    ys = options.y or [across if options.color else "invq" if "invq" in names else names[-1]]
    column_indexes(list(table), [x, *ys, options.color or x])
    if options.color:
        draw_map(axes, table[x], table[ys[0]], table[options.color], (x, ys[0], options.color))
    else:
        draw_columns(axes, table, x, ys)


def _label(axis: Axis, index: int) -> str:
    return (axis.label or f"Axis {index}") + (f" ({axis.unit})" if axis.unit else "")
