"""Figures. Matplotlib is slow to import, so programs import the modules here only to draw."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anelastic.errors import InputError


@dataclass
class Canvas:
    """In place of a path: keeps the figure, and saves it only if there is a `file`."""

    file: str | None
    length_unit: str
    figure: Any = None


Target = Path | Canvas


def check_figure_name(path: str | None) -> None:
    if path is not None and Path(path).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path}: a figure's name must end in .png, .pdf or .svg")
