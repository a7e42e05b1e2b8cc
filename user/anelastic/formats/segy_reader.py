"""SEG-Y and SU traces, with what their headers get wrong or leave out put right."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from anelastic.errors import warn
from anelastic.formats.ibm import from_ibm, look_like_ieee
from anelastic.formats.recording import Recording, common_start, shifted
from anelastic.formats.rsf_header import Axis
from anelastic.formats.segy import IBM, IEEE, TraceFile
from anelastic.formats.trace_headers import field, tfile_rows
from anelastic.gather import Array


def read_segy(tape: TraceFile, dt: float | None = None, floats: str | None = None) -> Recording:
    """`dt` and `floats` (ibm or ieee) overrule the file."""
    if tape.sample_format in (IBM, IEEE):
        tape = replace(tape, sample_format={"ibm": IBM, "ieee": IEEE}[floats or _floats(tape)])
    dt = dt or _interval(tape) / 1e6
    delays = np.concatenate([field(rows, "delrt") for rows in _header_blocks(tape)]) / 1e3
    start, shifts = common_start(delays, dt)
    time = Axis(tape.samples + int(shifts.max()), start, dt, "Time", "s")
    traces = _trace_blocks(tape, shifts, time.n)
    return Recording(
        time, Axis(tape.count, label="Trace"), _header_blocks(tape), traces, tape.length_unit
    )


def _header_blocks(tape: TraceFile) -> Iterator[Array]:
    return (tfile_rows(block["header"]) for block in tape.blocks())


def _trace_blocks(tape: TraceFile, shifts: Array, length: int) -> Iterator[Array]:
    for block in tape.blocks():
        samples = from_ibm(block["data"]) if tape.sample_format == IBM else block["data"]
        own, shifts = shifts[: len(block)], shifts[len(block) :]
        yield samples if length == tape.samples else shifted(samples, own, length)


def _floats(tape: TraceFile) -> str:
    if tape.sample_format == IEEE:
        return "ieee"
    spread = np.unique(np.linspace(0, tape.count - 1, 64).astype(int))
    if not look_like_ieee(np.concatenate([tape.records(index, 1)["data"] for index in spread])):
        return "ibm"
    warn(
        "the file declares IBM samples, but they are evidently IEEE and are read as such; "
        "format=ibm overrules this"
    )
    return "ieee"


def _interval(tape: TraceFile) -> float:
    """In µs, from the file header or the trace headers, whichever is the likelier."""
    stated = next(tape.blocks())["header"]["dt"].astype(np.uint16)
    in_traces = int(np.bincount(stated[stated > 0], minlength=1).argmax())
    in_file = tape.interval if 0 < tape.interval < 1e6 else 0
    if not (in_file or in_traces):
        warn("the file states no sample interval, so d1=0; give it with dt=")
    if not (in_file and in_traces) or abs(in_file - in_traces) < 1:
        return in_file or in_traces
    chosen = max(in_file, in_traces, key=_is_usual)
    warn(
        f"the sample interval is {in_file:g} µs in the file header but {in_traces} µs in the "
        f"trace headers; using {chosen:g} µs, unless dt= is given"
    )
    return chosen


def _is_usual(interval: float) -> bool:
    return 20 <= interval <= 16000 and (interval % 1000 == 0 or 10000 % interval == 0)
