"""Read SEG-Y, SU, SEG-2 or text columns into traces and a file of trace headers.

The format and the byte order are found from the file. The tfile has the layout of Madagascar's
sfsegyread, and is complete before the first trace leaves, so the next stage of a pipe may use it.
Text has a column a trace, or a row with transp=y, and needs dt= unless it holds the times. SEG-2
needs ObsPy.

Example:
    sfqread tape=line.sgy tfile=headers.rsf > traces.rsf
    sfqread tape=shot.txt dt=0.001 x0=10 dx=2 > shot.rsf
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import warn
from anelastic.formats.keyvalue import is_quotable
from anelastic.formats.rsf_header import Axis
from anelastic.formats.tapes import TapeOptions, read_tape
from anelastic.formats.trace_headers import KEYS
from anelastic.options import InputPath, Options, OutputPath, option


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    tape: InputPath | None = option(None, "the file to read, in place of stdin")
    tfile: OutputPath | None = option(None, "trace headers, 91 integers a trace")


@program(reads="line.sgy", writes="traces.rsf")
def main(run: Run, par: Parameters, options: TapeOptions) -> None:
    tape = read_tape(Path(par.tape) if par.tape else run.stdin_file(), options)
    if tape.length_unit not in ("", "m"):
        warn(f"lengths are in {tape.length_unit}, so give velocities in {tape.length_unit}/s")
    if par.tfile:
        names = {f"key{index}": key for index, key in enumerate(KEYS, 1)}
        axes = [Axis(len(KEYS)), Axis(tape.traces.n, label="Trace")]
        headers = run.output(axes, par.tfile, keys=names, dtype=np.int32)
        for block in tape.header_blocks:
            headers.write(block)
    keys = {
        "head": par.tfile if is_quotable(par.tfile or "") else None,
        "length_unit": tape.length_unit,
    }
    out = run.output([tape.time, tape.traces], keys={k: v for k, v in keys.items() if v})
    for block in tape.trace_blocks:
        out.write(block)


if __name__ == "__main__":
    main()
