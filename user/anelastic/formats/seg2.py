"""SEG-2, the format of engineering seismographs, read by ObsPy."""

import struct
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from anelastic.errors import InputError
from anelastic.formats.recording import Recording, common_start, shifted
from anelastic.gather import Array

SEG2_MARKS = (b"\x55\x3a\1\0", b"\x3a\x55\0\1")  # with the revision, in either byte order
_UNITS = {"METERS": "m", "FEET": "ft", "CENTIMETERS": "cm", "INCHES": "in"}
_SAMPLE_BYTES = {1: 2, 2: 4, 3: 2.5, 4: 4, 5: 8}


def read_seg2(path: Path, dt: float | None = None) -> Recording:
    """Samples are as stored, but channels of another gain are scaled to match the first."""
    traces = _load(path)
    strings = [trace.stats.seg2 for trace in traces]
    intervals = {float(trace.stats.delta) for trace in traces}
    if len(intervals) > 1:
        raise InputError(f"{path}: its traces differ in sample interval")
    dt = dt or intervals.pop()
    start, shifts = common_start(_numbers(path, strings, "DELAY")[0], dt)
    gains = _numbers(path, strings, "DESCALING_FACTOR")[0]
    gains = gains / gains[0] if gains.all() else np.ones(len(traces))
    scaled = [trace.data * gain for trace, gain in zip(traces, gains, strict=True)]
    length = max(len(trace) + shift for trace, shift in zip(scaled, shifts, strict=True))
    (sx, sy, sz), (gx, gy, gz) = (
        _numbers(path, strings, f"{end}_LOCATION") for end in ("SOURCE", "RECEIVER")
    )
    offset = np.hypot(gx - sx, gy - sy) if sy.any() or gy.any() else gx - sx
    fields = {"sx": sx, "sy": sy, "selev": sz, "gx": gx, "gy": gy, "gelev": gz, "offset": offset}
    for key, name in (("fldr", "SHOT_SEQUENCE_NUMBER"), ("tracf", "CHANNEL_NUMBER")):
        fields[key] = _numbers(path, strings, name)[0]
    unit = _UNITS.get(str(strings[0].get("UNITS")).upper(), "")
    return Recording.from_arrays(shifted(scaled, shifts, length), start, dt, fields, unit)


def _load(path: Path) -> Any:
    try:
        from obspy.io.seg2.seg2 import SEG2, SEG2BaseError
    except ImportError:
        raise InputError(f"{path} is SEG-2, which needs ObsPy: pip install obspy") from None
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            _check_whole(path, file)
            return SEG2().read_file(file)
    except (SEG2BaseError, struct.error, ValueError, KeyError, IndexError) as error:
        raise InputError(f"{path} is a damaged SEG-2 file: {error}") from None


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


def _numbers(path: Path, strings: Sequence[Mapping[str, str]], key: str) -> Array:
    """Up to three numbers a trace, as (number, trace); those that are not given are zero."""
    values = np.zeros((len(strings), 3))
    for row, each in zip(values, strings, strict=True):
        words = str(each.get(key, "")).replace(",", ".").split()[:3]
        try:
            row[: len(words)] = words
        except ValueError:
            row[0] = np.nan
        if not np.isfinite(row).all():
            raise InputError(f"{path}: {key} '{each[key]}' is not a number")
    return values.T
