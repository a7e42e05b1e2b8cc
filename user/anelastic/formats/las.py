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
from anelastic.formats.text import read_lines, split_cells
from anelastic.formats.units import find_unit, size_of, unit_names
from anelastic.gather import Array
from anelastic.options import Options, option
from anelastic.physics.logs import WellLog

# Writers often declare one of these and use another.
_NULLS = (999.25, 999, 999.99, 9999, 9999.25, 9999.99, 99999)
_NUMBER = (int, float, np.integer)
# Gaps that are written as words, signs, or as Windows prints a NaN.
_TEXT_NULL = re.compile(
    r"(?<!\S)(?:[-+(]?(?:null|none|nan?|n/a|#n/a|inf|missing|absent|nodata|1\.#\w+)\)?|[-*?.]+)(?!\S)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class _Quantity:
    parameter: str
    mnemonics: tuple[str, ...]
    limits: tuple[float, float]
    unit: str
    kinds: tuple[str, ...] = ("slowness", "velocity")


_SONIC = _Quantity(
    "sonic", ("DT", "DTC", "DTCO", "DTP", "DT4P", "DT24", "AC", "SONIC", "VP"), (200, 9500), "m/s"
)
_SHEAR = _Quantity("shear", ("DTS", "DTSM", "DTSH", "DT4S", "ACS", "VS"), (40, 6000), "m/s")
_DENSITY = _Quantity(
    "density", ("RHOB", "RHOZ", "DEN", "DENS", "ZDEN", "RHO"), (900, 6000), "kg/m³", ("density",)
)


@dataclass(frozen=True, kw_only=True)
class CurveOptions(Options):
    topic = "curves"

    sonic: str | None = option(None, "the P curve, as NAME or NAME.UNIT; default: DT or its kin")
    shear: str | None = option(
        None, "the S curve, as NAME or NAME.UNIT, or none; default: DTS or its kin"
    )
    density: str | None = option(None, "the density curve, or none; default: RHOB or its kin")
    depth: str | None = option(None, "the depth curve, as NAME or NAME.UNIT; default: the first")
    up: bool | None = option(
        None, "y: the depth curve counts upward, as heights do; default: y if it is mostly negative"
    )
    null: float | None = option(None, "a further value that marks a gap")


def read_log(path: str | Path, options: CurveOptions, name: str = "") -> WellLog:
    """`name` stands for the path in messages."""
    text = "\n".join(read_lines(path))
    try:
        las = _parse(text)
        depth = _depths(las, options)
        vp, vs, rho = (_curve(las, each, options) for each in (_SONIC, _SHEAR, _DENSITY))
        return log_from_samples(depth, vp, vs, rho)
    except InputError as error:
        raise InputError(f"{name or path}: {error}") from None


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


def _standard(text: str) -> str:
    """Rewrites what lasio misreads: tenths of an inch, other delimiters, and gaps as text."""
    sections = re.split(r"(?m)^(?=[ \t]*~)", text)
    stated = re.search(r"(?im)^[ \t]*DLM\s*\.\s*(\w+).*$", text)
    delimiter = {"COMMA": ",", "TAB": "\t"}.get(stated[1].upper() if stated else "")
    null = re.search(r"(?im)^[ \t]*NULL\s*\.\S*[ \t]+([^\s:\d]+)[ \t]*:", text)
    for index, section in enumerate(sections):
        title, *lines = section.split("\n")
        if not re.match(r"\s*~(A|Log_Data)", title, re.IGNORECASE):
            section = re.sub(r"(?im)^([ \t]*\w+[ \t]*)\. ?0?\.1 ?IN", r"\1.0.1IN", section)
            sections[index] = section.replace(stated[0], "DLM. SPACE :") if stated else section
            continue
        lines = [line for line in lines if line.strip() and not line.lstrip().startswith("#")]
        # With decimal commas there are blanks between the numbers, but no points.
        if lines and not delimiter and re.search(r"\.\d*\s*,|^\s*\S+,\S+,\S+\s*$", lines[0]):
            delimiter = ","
        if delimiter and any(delimiter in line for line in lines):
            rows = (split_cells(line, delimiter) for line in lines)
            lines = [" ".join("_".join(cell.split()) or "NaN" for cell in row) for row in rows]
        data = _TEXT_NULL.sub("NaN", "\n".join(lines))
        if null:
            data = re.sub(rf"(?<!\S){re.escape(null[1])}(?!\S)", "NaN", data)
        sections[index] = f"{title}\n{data}\n"
    return "".join(sections)


def _parse(text: str) -> Any:
    import lasio

    # Bytes of an unknown code page become U+FFFD, which can be printed.
    text = re.sub("[\udc80-\udcff]", "\ufffd", text).replace("\xa0", " ").replace("\u2212", "-")
    if not re.search(r"(^|\n)\s*~(A|Log_Data)", text, re.IGNORECASE):
        raise InputError("not a LAS file with data: it has no ~A section")
    logger, remarks = logging.getLogger("lasio"), BufferingHandler(10_000)
    logger.addHandler(remarks)
    try:
        las = lasio.read(io.StringIO(_standard(text)), ignore_header_errors=True)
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
    is_given, unit = bool(unit), unit or curve.unit or start.unit
    if not (metres := size_of(unit, "length")):
        raise _unknown_unit("depth", curve, unit, unit_names("length"))
    depth = _numbers(curve)
    nulls = [value for value in (-999.25, null.value, options.null) if isinstance(value, _NUMBER)]
    depth[np.isin(depth, np.array(nulls))] = np.nan
    if curve is las.curves[0]:
        ends, slack = depth[[0, -1]], 2 * abs(depth[1] - depth[0])
        last = (
            stop.value if isinstance(stop.value, _NUMBER) and stop.value != null.value else np.nan
        )
        converted = last * (size_of(stop.unit, "length") or metres) / metres
        # A header in another unit does no harm if its numbers bear that out.
        is_borne_out = converted != last and np.abs(ends - converted).min() <= slack
        if not (is_given or is_borne_out):
            _check_depth_units(las, curve, unit)
        if not is_borne_out and np.abs(ends - last).min() > slack:
            warn(f"the data end at {ends[1]:g}, but STOP is {last:g}: is the file cut short?")
    return depth * metres * (-1 if _counts_upward(las, curve, depth, options.up) else 1)


def _check_depth_units(las: Any, curve: Any, unit: str) -> None:
    metres = size_of(unit, "length")
    for key in ("STRT", "STOP", "STEP"):
        if size_of(other := las.well.get(key).unit, "length") not in (None, metres):
            warn(
                f"{key} is in {other}, but the curve {curve.mnemonic} in {unit}, which is used; "
                f"depth={curve.mnemonic}.{other} overrules that"
            )
            return


def _counts_upward(las: Any, curve: Any, depth: Array, up: bool | None) -> bool:
    """Subsea depths are often given as heights. A first curve of positive depths settles it."""
    if up is not None or not np.isfinite(depth).any():
        return bool(up)
    first = _numbers(las.curves[0])
    both = np.flatnonzero(np.isfinite(depth) & (first >= 0))
    if curve is not las.curves[0] and len(both) > len(first) / 2:
        is_up = (depth[both[-1]] - depth[both[0]]) * (first[both[-1]] - first[both[0]]) < 0
    else:
        is_up = np.nanmedian(depth) < 0
    if is_up:
        warn(
            f"{curve.mnemonic} runs from {np.nanmax(depth):g} to {np.nanmin(depth):g}, and is taken "
            "as a height, which falls down the well; up=n takes it as a depth"
        )
    return bool(is_up)


def _curve(las: Any, quantity: _Quantity, options: CurveOptions) -> Array:
    """In m/s or kg/m³, and all NaN if there is none."""
    choice = getattr(options, quantity.parameter)
    if choice and choice.lower() != "none":
        found = [_named(las, choice)]
    else:
        names = () if choice else quantity.mnemonics
        found = [(c, "") for name in names for c in las.curves if c.original_mnemonic == name]
        # A name may have another meaning, as VS has for the vertical section of a deviated well.
        others = [
            c
            for c, _ in found
            if (u := find_unit(c.unit)) and u.kind not in (*quantity.kinds, "number")
        ]
        if quantity is not _SONIC or len(others) < len(found):
            for other in others:
                warn(f"{other.mnemonic} is in {other.unit}, so it is no {quantity.parameter} log")
            found = [each for each in found if not any(each[0] is other for other in others)]
    if not found and quantity is _SONIC:
        raise InputError(f"no sonic curve among {', '.join(las.keys())}; name it with sonic=")
    filled = [each for each in found if np.isfinite(_readings(each[0], options)).any()]
    if not filled:
        return np.full(len(las.index), np.nan)
    curve, unit = filled[0]
    if len(filled) > 1:
        names_found = ", ".join(each.mnemonic for each, _ in filled)
        warn(f"{quantity.parameter}={curve.mnemonic} is used, of {names_found}")
    label = unit or curve.unit
    known = find_unit(label)
    if not known or known.kind not in quantity.kinds:
        raise _unknown_unit(quantity.parameter, curve, label, unit_names(*quantity.kinds))
    values = known.size * _readings(curve, options)
    return 1 / values if known.kind == "slowness" else values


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


def _unknown_unit(parameter: str, curve: Any, unit: str, known: str) -> InputError:
    return InputError(
        f"curve {curve.mnemonic} has the unit '{unit}', not one of {known}; "
        f"state it, as in {parameter}={curve.mnemonic}.{known.partition(',')[0]}"
        + (f", or give {parameter}=none" if parameter in ("shear", "density") else "")
    )
