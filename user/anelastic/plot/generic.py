"""Any RSF file as a picture: curves, gathers, surfaces and tables."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from anelastic.gather import Array
from anelastic.plot.page import show_traces, show_wiggles


def draw_samples(
    axes: Axes,
    samples: Array,
    first: Array,
    second: Array,
    labels: tuple[str, str],
    style: str,
    percentile: float,
    name: str,
) -> None:
    """`samples` has shape (second, first); `labels` are those of the first and second axes."""
    if style == "graph":
        axes.plot(first, samples.T, linewidth=1)
        axes.set(xlabel=labels[0], ylabel=name)
        return
    if style == "wiggle":
        show_wiggles(axes, np.nan_to_num(samples), first, second)
    elif style == "grey":
        show_traces(axes, samples, first, second, percentile)
    else:
        finite = samples[np.isfinite(samples)]
        low, high = np.percentile(finite, [100 - percentile, percentile]) if finite.size else (0, 1)
        image = axes.pcolormesh(
            second, first, samples.T, vmin=low, vmax=high, shading="nearest", rasterized=True
        )
        axes.figure.colorbar(image, ax=axes, label=name)
        axes.invert_yaxis()
    axes.set(xlabel=labels[1], ylabel=labels[0])


def draw_columns(axes: Axes, table: Mapping[str, Array], x: str, ys: Sequence[str]) -> None:
    """Columns against `x`, with error bars from any column of the same name and _err."""
    for name in ys:
        errors = table.get(f"{name}_err")
        size = 4 if len(table[x]) < 100 else 1.5
        axes.errorbar(
            table[x],
            table[name],
            errors if errors is None else np.abs(errors),
            fmt="o",
            markersize=size,
            linewidth=size / 4,
            label=name,
        )
    axes.set(xlabel=x, ylabel=", ".join(ys))
    axes.grid(alpha=0.3)
    if len(ys) > 1:
        axes.legend()


def draw_map(axes: Axes, x: Array, y: Array, values: Array, labels: Sequence[str]) -> None:
    """Values at points: an image where they fill a grid, else dots. Labels are of x, y and values."""
    (columns, column), (rows, row) = (
        np.unique(x, return_inverse=True),
        np.unique(y, return_inverse=True),
    )
    if len(columns) * len(rows) == len(values) and np.isfinite([x, y]).all():
        grid = np.full((len(rows), len(columns)), np.nan)
        grid[row, column] = values
        axes.figure.colorbar(
            axes.pcolormesh(columns, rows, grid, shading="nearest", rasterized=True),
            ax=axes,
            label=labels[2],
        )
    else:
        axes.figure.colorbar(axes.scatter(x, y, c=values), ax=axes, label=labels[2])
    axes.set(xlabel=labels[0], ylabel=labels[1])
