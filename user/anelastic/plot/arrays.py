"""The page of sfqarray: the layouts, their response, and their apparent loss."""

from pathlib import Path

import numpy as np

from anelastic.methods.azimuth.arrays import ApparentLoss
from anelastic.physics.arrays import ArrayOptions
from anelastic.plot.azimuth import compass
from anelastic.plot.page import page


def draw_arrays(found: ApparentLoss, arrays: ArrayOptions, path: Path) -> None:
    most, least = found.invq.argmax(), found.invq.argmin()
    title = (
        f"The arrays give an apparent 1/Q of {found.invq[most]:.2g} at {found.azimuths[most]:g}° "
        f"and of {found.invq[least]:.2g} at {found.azimuths[least]:g}°"
    )
    with page(path, title, size=(11, 8.5)) as figure:
        panels = figure.subplot_mosaic("LF;AB", per_subplot_kw={"F": {"projection": "polar"}})
        for layout, label, marker in zip(
            arrays.layouts(), ("sources", "receivers"), "*v", strict=True
        ):
            panels["L"].plot(*layout.positions.T, marker, label=label)
        panels["L"].set(title="Layouts", xlabel="East", ylabel="North")
        panels["L"].set_aspect("equal", adjustable="datalim")
        panels["L"].legend()
        around = np.radians(np.r_[found.azimuths, found.azimuths + 180, 360])
        panels["F"].plot(around, np.r_[found.invq, found.invq, found.invq[0]])
        compass(panels["F"], "Their apparent 1/Q")
        for axes, index in ((panels["A"], most), (panels["B"], least)):
            for offset, response in zip(
                found.offsets[::10], found.transfer[index, ::10], strict=True
            ):
                axes.plot(found.frequencies, response, label=f"offset {offset:.4g}")
            axes.set(
                title=f"Transfer function at {found.azimuths[index]:g}°",
                xlabel="Frequency (Hz)",
                ylabel="Amplitude",
                ylim=(0, 1.05 * max(found.transfer.max(), 1)),
            )
        panels["B"].legend()
