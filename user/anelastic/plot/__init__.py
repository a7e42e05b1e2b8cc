"""Figures. Matplotlib is slow to import, so programs import the modules here only to draw."""

from pathlib import Path

from anelastic.errors import InputError


def check_figure_name(path: str | None) -> None:
    if path is not None and Path(path).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{path}: a figure's name must end in .png, .pdf or .svg")
