"""Any file of traces that sfqread takes. Its format is found from its content, not its name."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from anelastic.errors import InputError
from anelastic.formats.recording import Recording
from anelastic.formats.rsf_header import END_OF_HEADER
from anelastic.formats.seg2 import SEG2_MARKS, read_seg2
from anelastic.formats.segy import FILE_HEADER_BYTES
from anelastic.formats.segy_layout import find_layout
from anelastic.formats.segy_reader import read_segy
from anelastic.formats.text import decode
from anelastic.formats.text_traces import read_text_traces
from anelastic.options import Options, option


@dataclass(frozen=True, kw_only=True)
class TapeOptions(Options):
    dt: float | None = option(
        None, "sample interval, in place of the file's", "s", above=0, at_most=0.25
    )
    start: float | None = option(None, "time of the first sample, in place of the file's", "s")
    x0: float | None = option(None, "first offset, in place of the file's geometry", "length")
    dx: float | None = option(None, "offset step, to go with x0=", "length")
    format: Literal["ibm", "ieee", "int32", "int16"] | None = option(
        None, "kind of samples in SEG-Y, in place of the one declared or evident"
    )
    skip: int = option(0, "lines of text to pass over, if they hold only numbers", at_least=0)
    transp: bool = option(False, "y: text has a row a trace, not a column")

    def check(self) -> None:
        if (self.x0 is None) != (self.dx is None):
            raise InputError("x0= and dx= go together: the first offset and the step")
        if self.dx == 0:
            raise InputError("dx=0 would give every trace the same offset")


def read_tape(path: Path, options: TapeOptions) -> Recording:
    recording = _read(path, options)
    if options.start is not None:
        recording = replace(recording, time=replace(recording.time, origin=options.start))
    if options.x0 is not None and options.dx is not None:
        recording = recording.with_offsets(options.x0, options.dx)
    return recording


def _read(path: Path, options: TapeOptions) -> Recording:
    try:
        with path.open("rb") as file:
            head = file.read(FILE_HEADER_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not head:
        raise InputError(f"{path} is empty")
    if b"data_format=" in head.partition(END_OF_HEADER)[0]:
        raise InputError(f"{path} is already an RSF file")
    if head[:4] in SEG2_MARKS:
        return read_seg2(path, options.dt)
    if decode(head) is not None:
        return read_text_traces(path, options.dt, options.skip, options.transp)
    return read_segy(find_layout(path, head, options.format), options.dt, bool(options.format))
