"""SEG-2, the format of engineering seismographs. ObsPy unpacks it; its strings are read here."""

import re
import struct
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats.recording import (
    Recording,
    calibrated,
    common_start,
    listed,
    mark_factors,
    shifted,
    warn_of_unequal,
)
from anelastic.formats.units import find_unit, size_of
from anelastic.gather import Array

SEG2_MARKS = (b"\x55\x3a\1\0", b"\x3a\x55\0\1")  # with the revision, in either byte order
_SAMPLE_BYTES = {1: 2, 2: 4, 3: 2.5, 4: 4, 5: 8}
# The first letters of a TRACE_TYPE, and SEG-Y's trid for it; any other type is seismic.
_TRIDS = {"DEAD": 2, "KILL": 2, "TEST": 7, "AUX": 7, "TIME": 4, "UPHOLE": 5, "PILOT": 6, "SWEEP": 6}
_SETTINGS = re.compile(r"\w+_FILTER|NOTCH_FREQUENCY|POLARITY")
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?")
Strings = Sequence[Mapping[str, str]]


def read_seg2(path: Path, dt: float | None = None) -> Recording:
    """Samples are as stored, but channels of another gain are scaled to match the first."""
    traces, strings = _load(path)
    kinds = [each.get("TRACE_TYPE", "").upper() for each in strings]
    trid = np.array([next((n for k, n in _TRIDS.items() if t.startswith(k)), 1) for t in kinds])
    is_seismic = (trid == 1) | (trid != 1).all()
    seismic = [each for each, is_kept in zip(strings, is_seismic, strict=True) if is_kept]
    dt = dt or _interval(path, seismic)
    delays = np.nan_to_num(_numbers(path, strings, "DELAY")[0])
    start, shifts = common_start(delays, dt, is_seismic)
    length = max(len(trace) + shift for trace, shift in zip(traces, shifts, strict=True))
    factors = _gains(path, strings, is_seismic) * mark_factors(trid)
    ((samples, _),) = calibrated([shifted(traces, shifts, length)], factors)
    _warn_of_settings(seismic, dt)
    (sx, sy, sz), (gx, gy, gz) = (
        _locations(path, strings, f"{end}_LOCATION", is_seismic) for end in ("SOURCE", "RECEIVER")
    )
    offset = np.hypot(gx - sx, gy - sy) if sy.any() or gy.any() else gx - sx
    fields = {"sx": sx, "sy": sy, "selev": sz, "gx": gx, "gy": gy, "gelev": gz, "offset": offset}
    for key, name in (("fldr", "SHOT_SEQUENCE_NUMBER"), ("tracf", "CHANNEL_NUMBER")):
        found = (re.search(r"\d{1,9}", each.get(name, "")) for each in strings)
        fields[key] = np.array([int(each[0]) if each else 0 for each in found])
    return Recording.from_arrays(samples, start, dt, fields | {"trid": trid}, _unit(strings[0]))


def _load(path: Path) -> tuple[list[Array], Strings]:
    """The samples of each trace, and its strings together with those of the file."""
    try:
        from obspy.io.seg2.seg2 import SEG2, SEG2BaseError
    except ImportError:
        raise InputError(f"{path} is SEG-2, which needs ObsPy: pip install obspy") from None
    blocks: list[dict[str, str]] = []

    class Unpacker(SEG2):
        """Keeps the strings from ObsPy, which gives up on dates and numbers that it cannot read."""

        def parse_free_form(self, text: bytes, passed_on: Any) -> None:
            found: Any = type(passed_on)()
            super().parse_free_form(text, found)
            blocks.append({key.upper(): str(value) for key, value in found.items()})
            passed_on["SAMPLE_INTERVAL"] = "1"

    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            _check_whole(path, file)
            traces = [trace.data for trace in Unpacker().read_file(file)]
    except (SEG2BaseError, struct.error, ValueError, KeyError, IndexError) as error:
        raise InputError(f"{path} is a damaged SEG-2 file: {error}") from None
    return traces, [blocks[0] | each for each in blocks[1:]]


def _check_whole(path: Path, file: BinaryIO) -> None:
    """ObsPy takes a trace that the end of the file cuts short for a whole one."""
    order = "<" if file.read(4) == SEG2_MARKS[0] else ">"
    (count,) = struct.unpack(order + "2xH24x", file.read(28))
    if not count:
        raise ValueError("it holds no trace")
    for number, start in enumerate(struct.unpack(f"{order}{count}I", file.read(4 * count)), 1):
        file.seek(start)
        _, header, _, samples, code = struct.unpack(order + "HHIIB", file.read(13).ljust(13))
        if (
            not samples
            or start + header + samples * _SAMPLE_BYTES.get(code, 1) > path.stat().st_size
        ):
            raise ValueError(f"it is truncated at trace {number} of {count}")
    file.seek(0)


def _numbers(path: Path, strings: Strings, key: str) -> Array:
    """Up to three numbers a trace, as (number, trace), and NaN for those that are not given.

    A time may be followed by its unit, and is returned in seconds.
    """
    values = np.full((len(strings), 3), np.nan)
    for row, each in zip(values, strings, strict=True):
        text = each.get(key, "")
        # A lone comma between digits is a decimal mark; others part the numbers.
        if "." not in text and not re.search(r"\d,\d+,\d", text):
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        words = [re.sub("[dD]", "e", word) for word in _NUMBER.findall(text)][:3]
        row[: len(words)] = words
        label = _NUMBER.sub("", text).strip(" ,;")
        if label and key in ("DELAY", "SAMPLE_INTERVAL"):
            row *= size_of(label, "time") or np.inf
        if np.isinf(row).any() or (label and not words and key != "DESCALING_FACTOR"):
            raise InputError(f"{path}: {key} '{each[key]}' is not a number")
    return values.T


def _interval(path: Path, strings: Strings) -> float:
    stated = _numbers(path, strings, "SAMPLE_INTERVAL")[0]
    stated = stated[stated > 0]
    if not stated.size:
        raise InputError(f"{path} states no SAMPLE_INTERVAL; give dt=")
    if np.ptp(stated) > 1e-6 * stated[0]:
        raise InputError(
            f"{path}: its traces differ in sample interval, from {stated.min():g} to "
            f"{stated.max():g} s; if the strings are wrong, give dt="
        )
    return float(stated[0])


def _gains(path: Path, strings: Strings, is_seismic: Array) -> Array:
    """Input voltage is the sample times DESCALING_FACTOR over STACK, here relative to one trace."""
    gains = np.ones(len(strings))
    for key, power in (("DESCALING_FACTOR", 1), ("STACK", -1)):
        stated = _numbers(path, strings, key)[0]
        is_known = np.nan_to_num(stated) != 0
        if not (known := stated[is_known & is_seismic]).size:
            continue
        usual = np.sort(known)[len(known) // 2]
        if (is_missing := ~is_known & is_seismic).any():
            warn(f"no {key} is stated for {listed(is_missing, 'channel')}; {usual:g} is used")
        gains *= (np.where(is_known, stated, usual) / known[0]) ** power
    return gains


def _warn_of_settings(strings: Strings, dt: float) -> None:
    keys = sorted({key for each in strings for key in each if _SETTINGS.fullmatch(key)})
    if not any("DESCALING_FACTOR" in each for each in strings):
        keys.append("FIXED_GAIN")  # which that factor would include
    unequal = [key for key in keys if len({each.get(key) for each in strings}) > 1]
    skews = [_NUMBER.match(each.get("SKEW", "").replace(",", ".")) for each in strings]
    seconds = [float(re.sub("[dD]", "e", each[0])) if each else 0 for each in skews]
    has_agc = any("AGC" in each.get("AMPLITUDE_RECOVERY", "").upper() for each in strings)
    warn_of_unequal(unequal + ["SKEW"] * (max(seconds) - min(seconds) > dt / 2), has_agc)


def _locations(path: Path, strings: Strings, key: str, is_seismic: Array) -> Array:
    values = _numbers(path, strings, key)
    is_missing = np.isnan(values[0]) & is_seismic
    if is_missing.any() and not is_missing[is_seismic].all():
        warn(f"no {key} is stated for {listed(is_missing, 'channel')}; 0 is used")
    return np.nan_to_num(values)


def _unit(strings: Mapping[str, str]) -> str:
    label = strings.get("UNITS", "")
    if (unit := find_unit(label)) and unit.kind == "length":
        return unit.symbol
    if label.upper() not in ("", "NONE"):
        warn(f"UNITS '{label}' is no known unit of length; lengths are as in the file")
    return ""
