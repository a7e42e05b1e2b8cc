"""Writing SEG-Y (big-endian, revision 1) and SU (in the machine's byte order)."""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from anelastic import __version__
from anelastic.errors import InputError, warn
from anelastic.formats.gathers import offset_factor, time_axis
from anelastic.formats.ibm import to_ibm
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.segy import (
    BLOCK_BYTES,
    IBM,
    IEEE,
    LENGTH_UNITS,
    TEXT_BYTES,
    TraceFile,
    file_header_dtype,
)
from anelastic.formats.trace_headers import KEYS, TIME_KEYS, field, in_line, set_fields
from anelastic.formats.units import find_unit
from anelastic.gather import Array

_MOST = 2**16 - 1


def write_segy(
    out: BinaryIO,
    data: RsfReader,
    tfile: RsfReader | None = None,
    offsets: RsfReader | None = None,
    kind: str = "ieee",
    half: bool | None = None,
) -> None:
    """`kind` is ieee, ibm or su. The time axis is always that of the data, not of the tfile."""
    time = time_axis(data)
    interval = round(abs(time.step) * 1e6, 3)
    if time.n > _MOST or not 1 <= interval <= _MOST:
        raise InputError(
            f"SEG-Y holds up to {_MOST} samples a trace, 1 to {_MOST} µs apart; "
            f"the input has {time.n}, {interval:g} µs apart"
        )
    if interval % 1:
        warn(f"most software will read the interval of {interval:g} µs as {interval:.0f} µs")
    found = find_unit(data.header.text("length_unit") or data.header.axis(2).unit)
    unit = found.symbol if found else ""
    order, code = "=" if kind == "su" else ">", IBM if kind == "ibm" else IEEE
    layout = TraceFile(Path(), order, code, time.n, 0, interval, unit)
    timing = {"ns": time.n, "dt": interval, "delrt": 1e3 * time.values.min()}
    # Held back until the first traces are known to be good, so that a refusal leaves nothing.
    waiting = b"" if kind == "su" else _file_header(layout)
    step = max(1, BLOCK_BYTES // layout.record.itemsize)
    for rows in _header_blocks(data, tfile, offsets, half, step):
        meant = {key: field(rows, key) for key in TIME_KEYS} | {"delrt": timing["delrt"]}
        set_fields(rows, timing)
        if rounded := [key for key in meant if np.abs(field(rows, key) - meant[key]).max() > 1e-3]:
            warn(
                f"no one time scalar holds all times of a trace header; rounded: {', '.join(rounded)}"
            )
        samples = data.read(len(rows) * time.n).reshape(len(rows), -1)[
            :, :: 1 if time.step > 0 else -1
        ]
        records = np.zeros(len(rows), layout.record)
        records["data"] = to_ibm(samples) if code == IBM else samples
        for key, column in zip(KEYS, rows.T, strict=True):
            records["header"][key] = column
        out.write(waiting + records.tobytes())
        waiting = b""


def _file_header(layout: TraceFile) -> bytes:
    header = np.zeros(1, file_header_dtype(">"))
    header["interval"], header["samples"] = round(layout.interval), layout.samples
    header["format"], header["fixed_length"], header["revision"] = layout.sample_format, 1, 1
    header["length_unit"] = {unit: code for code, unit in LENGTH_UNITS.items()}.get(
        layout.length_unit, 0
    )
    if layout.interval % 1:
        header["revision"], header["long_interval"] = 2, layout.interval
    lines = {
        1: f"WRITTEN BY ANELASTIC {__version__}",
        2: f"{layout.samples} SAMPLES A TRACE, {layout.interval:g} MICROSECONDS APART",
        39: "SEG-Y_REV2.0" if layout.interval % 1 else "SEG Y REV1",
        40: "END TEXTUAL HEADER",
    }
    text = "".join(f"C{number:2} {lines.get(number, '')}".ljust(80) for number in range(1, 41))
    return text.encode("cp037") + header.view(np.uint8)[TEXT_BYTES:].tobytes()


def _header_blocks(
    data: RsfReader,
    tfile: RsfReader | None,
    offsets: RsfReader | None,
    half: bool | None,
    step: int,
) -> Iterator[Array]:
    count, second = data.size // data.axes[0].n, data.header.axis(2)
    width = tfile.axes[0].n if tfile else 0
    if tfile and (width <= KEYS.index("gy") or tfile.size != width * count):
        raise InputError(f"{tfile.source} is not a tfile of the input's {count} traces")
    if offsets and offsets.size not in (second.n, count):
        raise InputError(f"{offsets.source} has {offsets.size} offsets for {count} traces")
    if half and tfile and not offsets:
        raise InputError("half=y is for axis 2 or offset=; the headers of tfile= are copied")
    given = offset_factor(half) * offsets.holding("length").read_all().ravel() if offsets else None
    for first in range(0, count, step):
        index = np.arange(first, min(first + step, count))
        rows = np.zeros((len(index), len(KEYS)), np.int32)
        if tfile:
            rows[:, :width] = tfile.read(len(index) * width).reshape(-1, width)[:, : len(KEYS)]
        else:
            set_fields(rows, _fields_from_axes(index, second, half))
        if given is not None:
            values = given[index % len(given)]
            set_fields(rows, {"offset": values} if tfile else in_line(values))
        yield rows


def _fields_from_axes(index: Array, second: Axis, half: bool | None) -> dict[str, ArrayLike]:
    gather, trace = np.divmod(index, second.n)
    fields: dict[str, ArrayLike] = {"tracl": index + 1, "tracr": index + 1, "trid": 1}
    fields |= {"fldr": gather + 1, "cdp": gather + 1, "tracf": trace + 1, "cdpt": trace + 1}
    label, values = second.label.lower(), second.origin + second.step * trace
    if "offset" in label or half:
        fields |= in_line(values * offset_factor(half, second))
    elif label == "depth":
        fields["gelev"] = -values
    return fields
