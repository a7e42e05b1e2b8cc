"""Read SEG-Y or SU into traces and a file of trace headers.

The format and the byte order are found from the file. The tfile has the layout of Madagascar's
sfsegyread, and is complete before the first trace leaves, so the next stage of a pipe may use it.

Example:
    sfqread tape=line.sgy tfile=headers.rsf > traces.rsf
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.rsf_header import Axis
from anelastic.formats.segy import open_traces
from anelastic.formats.trace_headers import KEYS
from anelastic.options import InputPath, Options, OutputPath, option, required


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    tape: InputPath = required("the SEG-Y or SU file")
    tfile: OutputPath | None = option(None, "trace headers, 91 integers a trace")
    dt: float | None = option(
        None, "sample interval, in place of the file's", "s", above=0, at_most=0.25
    )


@program(writes="traces.rsf")
def main(run: Run, par: Parameters) -> None:
    tape = open_traces(Path(par.tape))
    start, dt = tape.time_axis(par.dt)
    traces = Axis(tape.count, label="Trace")
    if par.tfile:
        names = {f"key{index}": key for index, key in enumerate(KEYS, 1)}
        headers = run.output([Axis(len(KEYS)), traces], par.tfile, keys=names, dtype=np.int32)
        for block in tape.header_blocks():
            headers.write(block)
    keys = {"head": par.tfile} if par.tfile else {}
    out = run.output([Axis(tape.samples, start, dt, "Time", "s"), traces], keys=keys)
    for block in tape.trace_blocks():
        out.write(block)


if __name__ == "__main__":
    main()
