"""A map of the direction of strongest loss."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.physics.arrays import heading
from anelastic.plot.page import GREY, page

_MOST_TICKS = 2500


def draw_directions(fits: Mapping[str, Array], gathers: Sequence[Axis], path: Path) -> None:
    """`fits` has a value a superbin. Without its x and y, `gathers` are taken to run east and north."""
    count = len(fits["flag"])
    if "x" in fits and np.ptp(fits["x"]) + np.ptp(fits["y"]) > 0:
        x, y, labels = fits["x"], fits["y"], ("East", "North")
    else:
        along, across = (*gathers, Axis(1), Axis(1))[:2]
        rows, columns = np.divmod(np.arange(count), along.n)
        x, y = along.values[columns], across.origin + across.step * rows
        labels = (along.label or "Axis 3", across.label or "Axis 4")
    shown = np.zeros(count, bool)
    shown[np.random.default_rng(0).permutation(count)[:_MOST_TICKS]] = True
    good = shown & (fits["flag"] == 0)
    flagged = np.count_nonzero(fits["flag"])
    title = f"Direction of strongest loss, north up; {flagged} of {count} are flagged (grey)"
    with page(path, title, size=(10, 8)) as figure:
        axes = figure.subplots()
        axes.plot(x[shown & ~good], y[shown & ~good], ".", color=GREY, markersize=3)
        if good.any():
            ticks = axes.quiver(
                x[good],
                y[good],
                *heading(fits["azimuth_max"][good]).T,
                (fits["invq_max"] - fits["invq_min"])[good],
                pivot="middle",
                headwidth=1,
                headlength=0,
                headaxislength=0,
                scale=max(1.5 * np.sqrt(shown.sum()), 12),
            )
            figure.colorbar(ticks, label="Largest 1/Q less smallest")
        axes.margins(0.08)
        axes.set(xlabel=labels[0], ylabel=labels[1])
        if labels[0] == "East":
            axes.set_aspect("equal", adjustable="datalim")
