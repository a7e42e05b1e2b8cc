"""The page on which to judge a smoothed line or map."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from anelastic.gather import Array
from anelastic.methods.maps.averages import Measurements
from anelastic.methods.maps.grid import Grid
from anelastic.methods.maps.smooth import Map
from anelastic.methods.maps.table import Smoothed
from anelastic.plot.page import BLUE, GREY, RED, page

_MOST_POINTS = 4000


def draw_smoothing(layer: Smoothed, grid: Grid, target: Path) -> None:
    data, found = layer.data, layer.map
    if data is None or found is None:
        with page(target, f"No usable {layer.name} in this interval"):
            return
    lengths = " by ".join(f"{each:.3g}" for each in found.lengths[::-1])
    title = (
        f"{layer.name}, smoothed over {lengths} gathers     {data.is_known.sum()} of "
        f"{len(grid.cells)} measured     scatter {found.scatter:.2f} × the stated errors"
    )
    with page(target, title) as figure:
        if len(grid.shape) == 1:
            panels = figure.subplot_mosaic("aa;ms", height_ratios=[3, 2])
            _line(panels["a"], data, found, grid, layer.name)
        else:
            panels = figure.subplot_mosaic("aabbcc;mmmsss", height_ratios=[3, 2])
            _images([panels[key] for key in "abc"], data, found, grid)
        _misses(panels["m"], data, found)
        _scores(panels["s"], found)


def _line(axes: Axes, data: Measurements, found: Map, grid: Grid, name: str) -> None:
    shown = slice(None, None, -(-len(found.values) // _MOST_POINTS))
    x, known = grid.coordinates[0][shown], data.is_known[shown]
    values, errors = found.values[shown], found.errors[shown]
    measured, bars = data.values[shown][known], data.weights[shown][known] ** -0.5
    axes.errorbar(x[known], measured, bars, fmt=".", color=GREY, linewidth=0.5, label="measured")
    axes.plot(x, values, color=BLUE, label="smoothed, ±1σ", zorder=3)
    axes.fill_between(x, values - errors, values + errors, color=BLUE, alpha=0.3, zorder=3)
    for sign, label in ((1, "error that neighbours share"), (-1, None)):
        axes.plot(x, values + sign * found.shared[shown], ":", color=BLUE, label=label, zorder=3)
    axes.plot(x[~known], values[~known], "x", color=RED, label="filled in", zorder=4)
    axes.set(xlabel=grid.names[0], ylabel=name)
    axes.legend()


def _images(panels: list[Axes], data: Measurements, found: Map, grid: Grid) -> None:
    def plane(values: Array) -> Array:
        return values.reshape(-1, *grid.shape[-2:])[0]

    low, high = np.percentile(found.values, [0.5, 99.5])
    shared = {"vmin": low, "vmax": high}
    pictures = (
        ("Measured; blank where not used", np.where(data.is_known, data.values, np.nan), shared),
        ("Smoothed", found.values, shared),
        ("Its error", found.errors, {"vmin": 0, "cmap": "magma"}),
    )
    for axes, (title, values, style) in zip(panels, pictures, strict=True):
        y, x = grid.coordinates[-2:]
        image = axes.pcolormesh(x, y, plane(values), shading="nearest", rasterized=True, **style)
        axes.figure.colorbar(image, ax=axes)
        axes.set(title=title, xlabel=grid.names[-1], ylabel=grid.names[-2])


def _misses(axes: Axes, data: Measurements, found: Map) -> None:
    misses = ((data.values - found.values) * np.sqrt(data.weights))[data.is_known]
    z = np.linspace(-5, 5, 201)
    axes.hist(np.clip(misses, -5, 5), z[::8].tolist(), density=True, color=GREY)
    axes.plot(z, np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), "k--", label="unit normal")
    axes.set(xlabel="(measured − smoothed) / stated error", ylabel="Density")
    axes.legend()


def _scores(axes: Axes, found: Map) -> None:
    if not found.scores:
        axes.set_axis_off()
        return
    axes.semilogx(list(found.scores), list(found.scores.values()), "o-", label="all axes alike")
    axes.vlines(found.lengths, 0, 1, RED, transform=axes.get_xaxis_transform(), label="chosen")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.set_ylim(0.9 * (least := min(found.scores.values())), 2.2 * least)
    axes.set(xlabel="Length (gathers)", ylabel="Expected misfit to fresh data (errors²)")
    axes.legend()
