"""Sonic, shear and density curves from LAS files, through lasio."""

import io
import logging
import re
from dataclasses import dataclass
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats.text import read_lines
from anelastic.gather import Array
from anelastic.options import Options, option
from anelastic.physics.logs import FOOT, WellLog

# Writers often declare one of these and use another.
_NULLS = (999.25, 999, 999.99, 9999, 9999.25, 9999.99, 99999)
_NUMBER = (int, float, np.integer)
_LENGTHS = {"m": 1, "ft": FOOT, "cm": 0.01, "km": 1000, ".1in": 0.00254, "0.1in": 0.00254}
_SLOWNESSES = {"us/m": 1e6, "us/ft": 1e6 * FOOT, "ms/m": 1e3, "s/m": 1, "s/km": 1e3}
_SPEEDS = {"m/s": 1, "ft/s": FOOT, "km/s": 1000, "kft/s": 1000 * FOOT}
_DENSITIES = {"g/cm3": 1000, "kg/m3": 1}
_SPELLINGS = (
    (r"[\s^()\[\]]", ""),
    (r"^[µμ\xe6\ufffd]|micro", "u"),
    (r"sec(ond)?s?", "s"),
    (r"met(er|re)s?", "m"),
    (r"feet|foot|\bf\b", "ft"),
    (r"^uspf$", "us/ft"),
    (r"^gm?/?(cc|c3|cm[3³])$", "g/cm3"),
    (r"^kg?/m[3³]?$", "kg/m3"),
)


@dataclass(frozen=True)
class _Quantity:
    parameter: str
    mnemonics: tuple[str, ...]
    limits: tuple[float, float]
    unit: str


_SONIC = _Quantity(
    "sonic", ("DT", "DTC", "DTCO", "DTP", "DT4P", "DT24", "AC", "SONIC", "VP"), (200, 9500), "m/s"
)
_SHEAR = _Quantity("shear", ("DTS", "DTSM", "DTSH", "DT4S", "ACS", "VS"), (40, 6000), "m/s")
_DENSITY = _Quantity(
    "density", ("RHOB", "RHOZ", "DEN", "DENS", "ZDEN", "RHO"), (900, 6000), "kg/m³"
)


@dataclass(frozen=True, kw_only=True)
class CurveOptions(Options):
    sonic: str | None = option(None, "the P curve, as NAME or NAME.UNIT; default: DT or its kin")
    shear: str | None = option(None, "the S curve, likewise, or none; default: DTS or its kin")
    density: str | None = option(None, "the density curve, or none; default: RHOB or its kin")
    depth: str | None = option(None, "the depth curve, as NAME or NAME.UNIT; default: the first")
    null: float | None = option(None, "a further value that marks a gap")


def read_log(path: str | Path, options: CurveOptions) -> WellLog:
    text = "\n".join(read_lines(path))
    try:
        las = _parse(text)
        depth = _depths(las, options)
        vp, vs, rho = (_curve(las, each, options) for each in (_SONIC, _SHEAR, _DENSITY))
        return log_from_samples(depth, vp, vs, rho)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def log_from_samples(depth: Array, vp: Array, vs: Array, rho: Array) -> WellLog:
    """Curves in SI units, from the top down or the bottom up; what no rock has becomes a gap."""
    curves = zip((vp, vs, rho), (_SONIC, _SHEAR, _DENSITY), strict=True)
    log = WellLog(depth, *(_plausible(*each) for each in curves))
    rows = np.flatnonzero(np.isfinite(depth))
    steps = np.diff(depth[rows])
    if (steps > 0).any() and (steps < 0).any():
        turn = rows[np.argmax(steps * np.median(steps) < 0) + 1]
        raise InputError(f"the depth turns back at sample {turn + 1}, {depth[turn]:g} m")
    rows = rows[np.unique(depth[rows], return_index=True)[1]]
    return WellLog(depth[rows], log.vp[rows], log.vs[rows], log.rho[rows])


def _parse(text: str) -> Any:
    import lasio

    # Bytes of an unknown code page become U+FFFD, which can be printed.
    text = re.sub("[\udc80-\udcff]", "\ufffd", text).replace("\xa0", " ").replace("\u2212", "-")
    if not re.search(r"(^|\n)\s*~(A|Log_Data)", text, re.IGNORECASE):
        raise InputError("not a LAS file with data: it has no ~A section")
    logger, remarks = logging.getLogger("lasio"), BufferingHandler(10_000)
    logger.addHandler(remarks)
    try:
        las = lasio.read(io.StringIO(text), ignore_header_errors=True)
    except Exception as error:  # lasio raises many kinds for a damaged file
        reason = (str(error).strip().splitlines() or [type(error).__name__])[-1]
        raise InputError(f"the file is damaged or cut short ({reason})") from None
    finally:
        logger.removeHandler(remarks)
    if not las.curves or len(las.curves[0].data) < 2:
        raise InputError("it holds fewer than two depths")
    # lasio reads on where columns and curves differ in number, and so may mistake one for another.
    is_short = any("no data in ~A" in each.getMessage() for each in remarks.buffer)
    if is_short or not las.curves[-1].original_mnemonic:
        raise InputError("the columns of ~A do not match the curves listed in ~C")
    return las


def _depths(las: Any, options: CurveOptions) -> Array:
    curve, unit = _named(las, options.depth) if options.depth else (las.curves[0], "")
    start, stop, null = (las.well.get(key) for key in ("STRT", "STOP", "NULL"))
    unit = unit or curve.unit or start.unit
    if _spelled(unit) not in _LENGTHS:
        raise _unknown_unit("depth", curve, unit, _LENGTHS)
    depth = _numbers(curve)
    nulls = [value for value in (-999.25, null.value, options.null) if isinstance(value, _NUMBER)]
    depth[np.isin(depth, np.array(nulls))] = np.nan
    if not options.depth and isinstance(stop.value, _NUMBER) and stop.value != null.value:
        ends = depth[[0, -1]]
        if np.abs(ends - stop.value).min() > 2 * abs(depth[1] - depth[0]):
            warn(f"the data end at {ends[1]:g}, but STOP is {stop.value:g}: is the file cut short?")
    return depth * _LENGTHS[_spelled(unit)]


def _curve(las: Any, quantity: _Quantity, options: CurveOptions) -> Array:
    """In m/s or kg/m³, and all NaN if there is none."""
    choice = getattr(options, quantity.parameter)
    if choice and choice.lower() != "none":
        found = [_named(las, choice)]
    else:
        names = () if choice else quantity.mnemonics
        found = [(c, "") for name in names for c in las.curves if c.original_mnemonic == name]
    if not found and quantity is _SONIC:
        raise InputError(f"no sonic curve among {', '.join(las.keys())}; name it with sonic=")
    filled = [each for each in found if np.isfinite(_readings(each[0], options)).any()]
    if not filled:
        return np.full(len(las.index), np.nan)
    curve, unit = filled[0]
    if len(filled) > 1:
        names_found = ", ".join(each.mnemonic for each, _ in filled)
        warn(f"{quantity.parameter}={curve.mnemonic} is used, of {names_found}")
    unit = unit or curve.unit
    units: dict[str, Any] = _DENSITIES if quantity is _DENSITY else _SLOWNESSES | _SPEEDS
    if _spelled(unit) not in units:
        raise _unknown_unit(quantity.parameter, curve, unit, units)
    power = -1 if _spelled(unit) in _SLOWNESSES else 1
    return units[_spelled(unit)] * _readings(curve, options) ** power


def _named(las: Any, choice: str) -> tuple[Any, str]:
    name, _, unit = choice.partition(".")
    for curve in las.curves:
        if name.upper() in (curve.mnemonic, curve.original_mnemonic):
            return curve, unit
    raise InputError(f"no curve named {name}; it has {', '.join(las.keys())}")


def _numbers(curve: Any) -> Array:
    try:
        return np.array([float(each) for each in curve.data.tolist()])
    except ValueError as error:
        raise InputError(f"curve {curve.mnemonic}: {error}") from None


def _readings(curve: Any, options: CurveOptions) -> Array:
    values = _numbers(curve)
    is_null = np.isin(values, [*_NULLS, options.null or 0]) | ~(values > 0) | (values > 1e9)
    return np.where(is_null, np.nan, values)


def _plausible(values: Array, quantity: _Quantity) -> Array:
    low, high = quantity.limits
    is_rock, given = (values >= low) & (values <= high), values[np.isfinite(values)]
    if is_rock.sum() < given.size / 2:
        raise InputError(
            f"the {quantity.parameter} curve gives about {np.median(given):.4g} {quantity.unit}, "
            f"outside {low} to {high}; check its unit and its null value"
        )
    if quantity is _SONIC and given.size and (median := np.median(values[is_rock])) > 7500:
        warn(f"the sonic gives about {median:.0f} m/s, faster than crustal rock; check its unit")
    return np.where(is_rock, values, np.nan)


def _spelled(unit: str) -> str:
    unit = unit.lower()
    for pattern, standard in _SPELLINGS:
        unit = re.sub(pattern, standard, unit)
    return unit


def _unknown_unit(parameter: str, curve: Any, unit: str, known: dict[str, Any]) -> InputError:
    return InputError(
        f"curve {curve.mnemonic} has the unit '{unit}', not one of {', '.join(known)}; "
        f"state it, as in {parameter}={curve.mnemonic}.{next(iter(known))}"
    )
