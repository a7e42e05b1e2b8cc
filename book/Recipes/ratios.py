"""The surfaces that sfqratio writes, read and drawn for the book."""

from typing import Any

from anelastic.formats.ratio_steps import read_surfaces
from anelastic.formats.rsf import RsfReader
from anelastic.gather import Array
from anelastic.loss.pairs import Surface


def surfaces_in(path: str) -> list[Surface]:
    with RsfReader.open(path) as reader:
        return [each.surface for each in read_surfaces(reader) if each.surface]


def show_surface(axes: Any, surface: Surface, values: Array, title: str, **style: Any) -> Any:
    axes.set(title=title, xlabel="Frequency (Hz)", ylabel="Time difference (s)")
    return axes.pcolormesh(surface.frequencies, surface.delays, values, rasterized=True, **style)
