"""SEG-Y and SU traces, with what their headers get wrong or leave out put right."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.formats import trace_headers
from anelastic.formats.ibm import look_like_ieee
from anelastic.formats.recording import (
    Recording,
    calibrated,
    common_start,
    mark_factors,
    shifted,
    warn_of_unequal,
)
from anelastic.formats.rsf_header import Axis
from anelastic.formats.segy import EXTENSION_NAMES, IBM, IEEE, TraceFile
from anelastic.formats.trace_headers import AUXILIARY, DEAD, KEYS, field, tfile_rows
from anelastic.gather import Array

# Keys that tell how a trace was recorded, but not whether that has been undone since.
_SETTINGS = {
    "instrument gain": ("igc", "igi"),
    "time break": ("laga", "lagb"),
    "recording filters": ("afilf", "nofilf", "lcf", "hcf"),
    "transduction constant": ("tconst4", "tconst2"),
}
_NOT_IN_TIME = (25, 130)  # the trid of depth traces in SEG-Y, and in SU


def read_segy(tape: TraceFile, dt: float | None = None, is_format_given: bool = False) -> Recording:
    """`dt` overrules the file."""
    if tape.sample_format == IBM and not is_format_given and _holds_ieee(tape):
        tape = replace(tape, sample_format=IEEE)
    keys, settings = _scan(tape)
    is_seismic = ~np.isin(keys["trid"], DEAD + AUXILIARY)
    dt = dt or _interval(tape, keys["dt"] * (is_seismic | ~is_seismic.any())) / 1e6
    start, shifts = common_start(keys["delrt"] / 1e3, dt, is_seismic)
    time = Axis(tape.samples + int(shifts.max()), start, dt, "Time", "s")
    warn_of_unequal([name for name, values in settings.items() if len(values) > 1], tape.has_agc)
    if np.isin(keys["trid"], _NOT_IN_TIME).any():
        warn("the key trid says that the traces are in depth, but axis 1 is written as time")
    weights = _weights(keys["trwf"], is_seismic)
    traces = _trace_blocks(tape, shifts, time.n, weights * mark_factors(keys["trid"]))
    headers = _header_blocks(tape, is_weighted=(weights != 1).any())
    return Recording(time, Axis(tape.count, label="Trace"), headers, traces, tape.length_unit)


def _scan(tape: TraceFile) -> tuple[dict[str, Array], dict[str, set[bytes]]]:
    """The keys that decide how each trace is read, and up to two values of each setting."""
    parts: dict[str, list[Array]] = {key: [] for key in ("trid", "trwf", "delrt", "dt")}
    settings: dict[str, set[bytes]] = {name: set() for name in _SETTINGS}
    if not tape.first_byte:
        del settings["transduction constant"]  # SU has other uses for those bytes
    for block in tape.blocks():
        rows = tfile_rows(block["header"])
        for key in ("trid", "trwf", "delrt"):
            parts[key].append(field(rows, key).astype(np.float64 if key == "delrt" else np.int16))
        parts["dt"].append(_extended(block, "dt", block["header"]["dt"].astype(np.uint16)))
        seismic = rows[~np.isin(parts["trid"][-1], DEAD + AUXILIARY)]
        for name, seen in settings.items():
            values = seismic[:, [KEYS.index(key) for key in _SETTINGS[name]]]
            if len(values) and len(seen) < 2:
                seen |= {values.min(axis=0).tobytes(), values.max(axis=0).tobytes()}
    return {key: np.concatenate(each) for key, each in parts.items()}, settings


def _extended(block: Array, key: str, standard: Array) -> Array:
    """The value in revision 2's extra header wherever there is one, else the standard one."""
    if not block["extra"].size:
        return standard
    first = block["extra"][:, 0]
    is_given = np.isin(first["name"], EXTENSION_NAMES) & np.isfinite(first[key]) & (first[key] != 0)
    return np.where(is_given, first[key], standard)


def _header_blocks(tape: TraceFile, is_weighted: bool) -> Iterator[Array]:
    for block in tape.blocks():
        rows = tfile_rows(block["header"])
        if is_weighted:
            rows[:, KEYS.index("trwf")] = 0  # so that it is not applied a second time
        if tape.extra_headers:
            keys = [key for key in block["extra"].dtype.names or () if key not in ("dt", "name")]
            finer = {key: _extended(block, key, field(rows, key)) for key in keys}
            changed = {key: v for key, v in finer.items() if (v != field(rows, key)).any()}
            trace_headers.set_fields(rows, changed)
        yield rows


def _trace_blocks(tape: TraceFile, shifts: Array, length: int, factors: Array) -> Iterator[Array]:
    for samples, own in calibrated(map(tape.values, tape.blocks()), factors):
        yield samples if length == tape.samples else shifted(samples, shifts[own], length)


def _holds_ieee(tape: TraceFile) -> bool:
    if is_ieee := look_like_ieee(tape.some_records()["data"]):
        warn(
            "the file declares IBM samples, but they are evidently IEEE and are read as such; "
            "format=ibm overrules this"
        )
    return is_ieee


def _weights(powers: Array, is_seismic: Array) -> Array:
    weights = trace_headers.weights(powers, is_seismic)
    if powers[is_seismic].any():
        low, high = powers[is_seismic].min(), powers[is_seismic].max()
        fate = (
            "is applied to each trace as 2^-N"
            if (weights != 1).any()
            else "is the same for all traces, and is not applied"
            if low == high
            else "is too large to be meant, and is not applied"
        )
        span = f"{low}" if low == high else f"{low} to {high}"
        warn(f"the trace weighting factor, N={span} in bytes 169-170, {fate}")
    return weights


def _interval(tape: TraceFile, stated: Array) -> float:
    """In µs, from the file header or the trace headers, whichever is the likelier."""
    given = np.flatnonzero((stated > 1e-6) & (stated < 1e6))
    in_traces = float(stated[given[0]]) if given.size else 0
    for index in given[np.abs(stated[given] - in_traces) > 1][:1]:
        raise InputError(
            f"{tape.path}: its traces differ in sample interval: {in_traces:g} µs in trace "
            f"{given[0] + 1}, {stated[index]:g} µs in trace {index + 1}; if the headers are wrong, "
            "give dt="
        )
    in_file = tape.interval if 1e-6 < tape.interval < 1e6 else 0
    if not (in_file or in_traces):
        warn("the file states no sample interval, so d1=0; give it with dt=")
    if not (in_file and in_traces) or abs(in_file - in_traces) < 1:
        return in_traces if in_traces % 1 else in_file or in_traces
    chosen = max(in_file, in_traces, key=_is_usual)
    warn(
        f"the sample interval is {in_file:g} µs in the file header but {in_traces:g} µs in the "
        f"trace headers; using {chosen:g} µs, unless dt= is given"
    )
    return chosen


def _is_usual(interval: float) -> bool:
    return 20 <= interval <= 16000 and (interval % 1000 == 0 or 10000 % interval == 0)
