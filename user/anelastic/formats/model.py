"""Layered models as text tables, or as profiles in RSF."""

import re
from dataclasses import fields
from pathlib import Path

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.rsf import RsfReader
from anelastic.formats.text_table import read_columns
from anelastic.formats.units import find_unit, note_length
from anelastic.gather import Array
from anelastic.physics.layers import PLANE_COLUMNS, LayeredModel

_NEEDED = ("thick", "vp", "vs", "rho")
_PROFILES = ("vp", "vs", "rho", "qp", "qs")
_MAY_BE_BLANK = ("thick", "vp", "nu", *PLANE_COLUMNS)


def read_model(path: str | Path) -> LayeredModel:
    """Read a layered model.

    Parameters
    ----------
    path : path
        A text table with the columns of `LayeredModel`, in any order, whose last row is the
        half-space. Where vp is blank, it follows from vs and a column `nu` of Poisson's ratios.
        Or an RSF file with depth on axis 1, and vp, vs, rho and optionally qp and qs on axis 2.

    Returns
    -------
    LayeredModel

    Examples
    --------
    >>> np.savetxt("model.txt", [[500, 2000, 900, 2000], [0, 2500, 1200, 2200]], header="thick vp vs rho")
    >>> anelastic.read_model("model.txt").vp
    array([2000., 2500.])
    """
    if str(path).lower().endswith(".rsf") and _is_rsf(Path(path)):
        return _read_profiles(path)
    optional = [each.name for each in fields(LayeredModel) if each.name not in _NEEDED]
    columns = read_columns(path, _NEEDED, [*optional, "nu"], blank=_MAY_BE_BLANK)
    try:
        nu = columns.pop("nu", np.full(len(columns["vp"]), np.nan))
        _fill_vp(columns["vp"], columns["vs"], nu)
        return LayeredModel(**columns)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _is_rsf(path: Path) -> bool:
    return path.is_file() and re.search(rb"(^|\s)in=", path.read_bytes()[: 2**20]) is not None


def _read_profiles(path: str | Path) -> LayeredModel:
    """Each sample holds from its depth down to the next. Equal neighbours make one layer."""
    with RsfReader.open(path) as reader:
        reader.require_real()
        depth, count = reader.axes[0], reader.size // reader.axes[0].n
        if reader.header.text("columns") or not 3 <= count <= len(_PROFILES):
            raise InputError(
                f"{path} must hold profiles in depth of vp, vs, rho and optionally qp and qs, "
                "joined in that order by sfcat axis=2"
            )
        unit = find_unit(depth.unit)
        if (unit and unit.kind != "length") or depth.label.lower().startswith("time"):
            raise InputError(
                f'{path}: axis 1 must be depth, but is "{depth.label}" in "{depth.unit}"'
            )
        if not (reader.header.text("d1") and depth.step > 0 and depth.origin >= 0):
            raise InputError(
                f"{path}: depths need a step d1= above 0, and a first depth o1= of 0 or more"
            )
        note_length(depth.unit, f"axis 1 of {path}")
        profiles = reader.read_all().reshape(count, -1).astype(float)
    firsts = np.flatnonzero(np.r_[True, (profiles[:, 1:] != profiles[:, :-1]).any(axis=0)])
    thick = np.r_[np.diff(np.r_[0, depth.values[firsts[1:]]]), 0]
    try:
        return LayeredModel(thick, **dict(zip(_PROFILES, profiles[:, firsts], strict=False)))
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
