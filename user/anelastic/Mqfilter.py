"""Apply the loss and dispersion of Q to traces, or compensate for them.

q= is a number; an RSF function of time or volume of interval Q or 1/Q; a table from sfqpsqi,
sfqvsp or sfqmap; or a text table with the columns t1, t2, q and perhaps cdp. A volume, a table or
a horizon has one place, one a trace or one a gather. The inverse undoes the forward filter wherever that
takes less than gain=; beyond that it lets go, and corrects the phase alone.

Example:
    sfqfilter < stack.rsf q=70 inv=y fref=30 gain=30 > compensated.rsf
"""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.progress import progress
from anelastic.cli.run import Run
from anelastic.filtering.qfilter import QFilter
from anelastic.filtering.response import FilterOptions
from anelastic.formats import qsource
from anelastic.formats.gathers import time_axis
from anelastic.formats.qtable import TableOptions
from anelastic.options import InputPath, Options, option, required


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    q: InputPath = required("Q: a number, or a file as above")
    tstart: InputPath = option(
        "0", "time at which the loss begins, such as the sea bed's: a number or a file", "s"
    )
    tfile: InputPath | None = option(None, "trace headers, to find each trace's row by its CDP")


@program(reads="traces.rsf", writes="filtered.rsf")
def main(run: Run, par: Parameters, options: FilterOptions, tables: TableOptions) -> None:
    data = run.stdin
    time, total = time_axis(data), data.size // data.axes[0].n
    apply = QFilter(options, time.n, time.step, time.origin)
    field = qsource.open_field(par.q, run.open, tables)
    qsource.check_reach(field, apply.end)
    if par.tfile:
        places = qsource.match_cdps(field, run.open(par.tfile), total)
    else:
        places = qsource.match_field(field, data.axes[1:])
    horizon = qsource.open_horizon(par.tstart, run.open, data.axes[1:])
    size = apply.traces_a_block
    blocks = qsource.blocks_of(total, size, field, places, horizon)
    out, buffer = None, np.empty((size, time.n), np.float32)
    for traces, profiles, tstart in progress(blocks, -(-total // size), "blocks"):
        filtered = buffer[: traces.stop - traces.start]
        apply(data.read(filtered.size).reshape(filtered.shape), profiles, tstart, filtered)
        # Opened only now, so that a refusal of the first block leaves nothing in a pipe.
        out = out or run.output(data.axes, keys={"fref": options.reference(abs(time.step))})
        out.write(filtered)
    apply.report()


if __name__ == "__main__":
    main()
