"""The page of sfqarray: the layouts, their response, and the loss that they fake."""

from pathlib import Path

import numpy as np

from anelastic.estimate.azimuth.fakes import Fakes
from anelastic.physics.arrays import ArrayOptions
from anelastic.plot.azimuth import compass
from anelastic.plot.page import page


def draw_arrays(fakes: Fakes, arrays: ArrayOptions, path: Path) -> None:
    most, least = fakes.invq.argmax(), fakes.invq.argmin()
    title = (
        f"The arrays fake a 1/Q of {fakes.invq[most]:.2g} at {fakes.azimuths[most]:g}° "
        f"and of {fakes.invq[least]:.2g} at {fakes.azimuths[least]:g}°"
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
        around = np.radians(np.r_[fakes.azimuths, fakes.azimuths + 180, 360])
        panels["F"].plot(around, np.r_[fakes.invq, fakes.invq, fakes.invq[0]])
        compass(panels["F"], "The 1/Q that they fake")
        for axes, index in ((panels["A"], most), (panels["B"], least)):
            for offset, response in zip(
                fakes.offsets[::10], fakes.transfer[index, ::10], strict=True
            ):
                axes.plot(fakes.frequencies, response, label=f"offset {offset:.4g}")
            axes.set(
                title=f"Transfer function at {fakes.azimuths[index]:g}°",
                xlabel="Frequency (Hz)",
                ylabel="Amplitude",
                ylim=(0, 1.05 * max(fakes.transfer.max(), 1)),
            )
        panels["B"].legend()
