"""Layered models as text tables."""

from dataclasses import fields
from pathlib import Path

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.text_table import read_columns
from anelastic.gather import Array
from anelastic.physics.layers import PLANE_COLUMNS, LayeredModel

_NEEDED = ("thick", "vp", "vs", "rho")
_MAY_BE_BLANK = ("thick", "vp", "nu", *PLANE_COLUMNS)


def read_model(path: str | Path) -> LayeredModel:
    """A table with the columns of `LayeredModel`, in any order; its last row is the half-space.

    Where vp is blank, it follows from vs and a column `nu` of Poisson's ratios.
    """
    optional = [each.name for each in fields(LayeredModel) if each.name not in _NEEDED]
    columns = read_columns(path, _NEEDED, [*optional, "nu"], blank=_MAY_BE_BLANK)
    try:
        nu = columns.pop("nu", np.full(len(columns["vp"]), np.nan))
        _fill_vp(columns["vp"], columns["vs"], nu)
        return LayeredModel(**columns)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _fill_vp(vp: Array, vs: Array, nu: Array) -> None:
    for layer in np.flatnonzero(np.isnan(vp)):
        poisson, where = nu[layer], f"layer {layer + 1}"
        if np.isnan(poisson):
            raise InputError(f"{where}: vp has no value, nor is there a Poisson's ratio nu")
        if not (-1 < poisson < 0.5 and vs[layer] > 0):
            raise InputError(
                f"{where}: nu={poisson:g} gives no vp; that needs -1 < nu < 0.5 and vs above 0"
            )
        vp[layer] = vs[layer] * np.sqrt((2 - 2 * poisson) / (1 - 2 * poisson))
