"""Error surfaces over Qp and Qs."""

from collections.abc import Mapping
from pathlib import Path

from anelastic.methods.near.published import ErrorSurface
from anelastic.plot.page import RED, page

_NAMES = {"p": "P waves", "s": "S waves", "both": "Both"}


def draw_scan(target: Path, title: str, surfaces: Mapping[str, ErrorSurface], ratio: float) -> None:
    key = f"White: the minimum; red: the valley; black: Qp = {ratio:g}·Qs"
    with page(target, f"{title}. {key}", (10.5, 3.8)) as figure:
        for axes, (name, surface) in zip(figure.subplots(1, 3), surfaces.items(), strict=True):
            grid, (qp, qs), tied = surface.grid, surface.minimum, surface.intersection(ratio)
            figure.colorbar(axes.pcolormesh(grid, grid, surface.errors), label="Error")
            axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
            axes.axvline(qp, color="white", linestyle="--", linewidth=1)
            axes.axhline(qs, color="white", linestyle="--", linewidth=1)
            axes.plot(*surface.valley, "--", color=RED)
            axes.plot([0, grid[-1]], [0, grid[-1] / ratio], color="black", linewidth=1)
            axes.plot(*tied, "o", color=RED)
            found = f"least at {qp:.3g}, {qs:.3g}; on the line at {tied[0]:.3g}, {tied[1]:.3g}"
            axes.set(title=f"{_NAMES[name]}: {found}", xlabel="Qp", ylabel="Qs")
