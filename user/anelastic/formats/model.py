"""Layered models as text tables."""

from dataclasses import fields
from pathlib import Path

from anelastic.errors import InputError
from anelastic.formats.text_table import read_columns
from anelastic.physics.layers import PLANE_COLUMNS, LayeredModel

_NEEDED = ("thick", "vp", "vs", "rho")


def read_model(path: str | Path) -> LayeredModel:
    """A table with the columns of `LayeredModel`, in any order; its last row is the half-space."""
    optional = [each.name for each in fields(LayeredModel) if each.name not in _NEEDED]
    columns = read_columns(path, _NEEDED, optional, blank=("thick", *PLANE_COLUMNS))
    try:
        return LayeredModel(**columns)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
