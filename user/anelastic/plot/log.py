"""A well log beside the model blocked from it."""

from pathlib import Path

import numpy as np

from anelastic.modeling.blocking import BlockedLog, BlockOptions
from anelastic.physics.logs import WellLog
from anelastic.plot.page import BLUE, GREY, page


def draw_log(
    target: Path, title: str, log: WellLog, blocked: BlockedLog, options: BlockOptions
) -> None:
    model, unit, metres = blocked.model, options.unit, options.metres
    edges = blocked.datum + np.append(model.tops, model.tops[-1] + options.block)
    panels = (
        (f"Vp ({unit}/s)", log.vp / metres, model.vp),
        (f"Vs ({unit}/s)", log.vs / metres, model.vs),
        ("Density (kg/m³)", log.rho, model.rho),
    )
    with page(target, f"{title}: {len(model)} layers", (10, 8.5)) as figure:
        row = figure.subplots(1, len(panels), sharey=True)
        for axes, (label, curve, layers) in zip(row, panels, strict=True):
            axes.plot(curve, log.depth / metres, color=GREY, linewidth=0.4, label="log")
            axes.plot(np.repeat(layers, 2), np.repeat(edges, 2)[1:-1], color=BLUE, label="model")
            axes.set_xlabel(label)
        row[0].set(ylabel=f"Depth ({unit})", ylim=(edges[-1], edges[0]))
        row[0].legend()
