"""The error surfaces that sfqnearscan writes, drawn as in the paper's Figures 2 and 4."""

import numpy as np

from anelastic import read_table
from anelastic.methods.near.published import ErrorSurface

WAVES = {"p": "P", "s": "S", "both": "P and S"}


def surfaces_in(name):
    scan = read_table(f"{name}.rsf")
    grid = np.unique(scan["qp"])
    return {wave: ErrorSurface(grid, scan[wave].reshape(len(grid), -1)) for wave in WAVES}


def show_surfaces(panels, surfaces, layer):
    """White lines cross at each minimum."""
    for axes, (wave, surface) in zip(panels, surfaces.items(), strict=True):
        grid, (qp, qs) = surface.grid, surface.minimum
        mesh = axes.pcolormesh(grid, grid, surface.errors, rasterized=True)
        axes.figure.colorbar(mesh, label="Error" * (wave == "both"))
        axes.axvline(qp, color="white", linestyle="--", linewidth=0.8)
        axes.axhline(qs, color="white", linestyle="--", linewidth=0.8)
        axes.set(
            title=f"Layer {layer}, {WAVES[wave]}",
            xlabel="Qp",
            xlim=axes.get_xlim(),
            ylim=axes.get_ylim(),
        )
    panels[0].set_ylabel("Qs")
