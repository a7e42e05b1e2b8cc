"""Write traces as SEG-Y or SU, for other software.

Trace headers come from tfile=, with the time axis of the data. Without it they number the traces
and gathers, and hold the offsets or depths of axis 2.

Example:
    sfqwrite < compensated.rsf tfile=headers.rsf tape=compensated.sgy
"""

from dataclasses import dataclass
from typing import Literal

from anelastic.cli.gathers import HalfOffsets
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.segy_writer import write_segy
from anelastic.options import InputPath, OutputPath, option


@dataclass(frozen=True, kw_only=True)
class Parameters(HalfOffsets):
    tape: OutputPath | None = option(None, "the file to write, in place of stdout")
    tfile: InputPath | None = option(None, "trace headers, as sfqread and sfsegyread write them")
    offset: InputPath | None = option(None, "offsets, a value a trace")
    format: Literal["ieee", "ibm", "su"] = option("ieee", "SEG-Y with IEEE or IBM floats, or SU")


@program(reads="traces.rsf", writes="line.sgy")
def main(run: Run, par: Parameters) -> None:
    data = run.stdin
    tfile, offset = (run.open(path) if path else None for path in (par.tfile, par.offset))
    with run.binary_file(par.tape) as out:
        write_segy(out, data, tfile, offset, par.format, par.half)


if __name__ == "__main__":
    main()
