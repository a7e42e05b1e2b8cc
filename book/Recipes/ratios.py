"""The ratios that sfqratio and sfqazratio write, read and drawn for the book."""

from typing import Any

from anelastic.formats.azimuth_steps import read_losses
from anelastic.formats.ratio_steps import read_surfaces
from anelastic.formats.rsf import RsfReader
from anelastic.gather import Array
from anelastic.loss.pairs import Surface
from anelastic.methods.azimuth.losses import Losses


def surfaces_in(path: str) -> list[Surface]:
    with RsfReader.open(path) as reader:
        return [each.surface for each in read_surfaces(reader) if each.surface]


def losses_in(path: str) -> Losses:
    """Of the first superbin."""
    with RsfReader.open(path) as reader:
        return next(each.losses for each in read_losses(reader) if each.losses)


def show_surface(axes: Any, surface: Surface, values: Array, title: str, **style: Any) -> Any:
    axes.set(title=title, xlabel="Frequency (Hz)", ylabel="Time difference (s)")
    return axes.pcolormesh(surface.frequencies, surface.delays, values, rasterized=True, **style)
