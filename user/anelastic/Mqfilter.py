"""Apply the loss and dispersion of Q to traces, or compensate for them.

q= is a number; an RSF function of time or volume of interval Q or 1/Q, such as sfqpost's; a table
from sfqpsqi, sfqvsp or sfqmap; or a text table with the columns t1, t2, q and perhaps cdp. A
volume, a table or a horizon has one place, one a trace or one a gather. Rays are vertical unless
vnmo= is given. The inverse undoes the forward filter wherever that takes less than gain=; beyond
that it lets go, and corrects the phase alone.

Example:
    sfqfilter < stack.rsf q=70 inv=y fref=30 gain=30 > compensated.rsf
    sfqfilter < cmps.rsf q=invq.rsf vnmo=vnmo.rsf inv=y > compensated.rsf
"""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import Offsets
from anelastic.cli.program import program
from anelastic.cli.progress import progress
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.filtering.qfilter import QFilter
from anelastic.filtering.response import FilterOptions
from anelastic.formats import qpaths, qsource
from anelastic.formats.gathers import time_axis
from anelastic.formats.qtable import TableOptions
from anelastic.options import InputPath, option, required


@dataclass(frozen=True, kw_only=True)
class Parameters(Offsets):
    q: InputPath = required(
        "Q: a number, a table of estimates, or an RSF function or volume of Q or 1/Q"
    )
    tstart: InputPath = option(
        "0", "time at which the loss begins, such as the sea bed's: a number or a file", "s"
    )
    tfile: InputPath | None = option(None, "trace headers, for each trace's CDP and offset")
    vnmo: InputPath | None = option(
        None,
        "NMO velocity, to follow each offset's path in gathers before NMO: a number, or a file as "
        "for sfnmo",
        "length/s",
    )

    def check(self) -> None:
        if self.offset and not self.vnmo:
            raise InputError("offset= needs vnmo=, without which rays are vertical")


@program(reads="traces.rsf", writes="filtered.rsf", leading="inv fref gain tstart")
def main(run: Run, par: Parameters, options: FilterOptions, tables: TableOptions) -> None:
    data = run.stdin
    time, total = time_axis(data), data.size // data.axes[0].n
    apply = QFilter(options, time.n, time.step, time.origin)
    field = qsource.open_field(par.q, run.open, tables)
    qsource.check_reach(field, apply.end)
    axes = data.axes[1:]
    headers = qsource.TraceHeaders(run.open(par.tfile), total) if par.tfile else None
    places = qsource.match_field(field, axes, headers)
    horizon = qsource.open_horizon(par.tstart, run.open, axes, headers)
    paths, size = None, apply.traces_a_block
    if par.vnmo:
        offset = run.open(par.offset) if par.offset else None
        offsets = qpaths.open_offsets(data, offset, headers, par.half)
        paths = qpaths.open_paths(par.vnmo, run.open, offsets, axes, headers)
    blocks = qsource.blocks_of(total, size, field, places, horizon, paths)
    out, buffer = None, np.empty((size, time.n), np.float32)
    for traces, profiles, tstart, rays in progress(blocks, -(-total // size), "blocks"):
        filtered = buffer[: traces.stop - traces.start]
        apply(data.read(filtered.size).reshape(filtered.shape), profiles, tstart, rays, filtered)
        # Opened only now, so that a refusal of the first block leaves nothing in a pipe.
        out = out or run.output(data.axes, keys={"fref": options.reference(abs(time.step))})
        out.write(filtered)
    apply.report()


if __name__ == "__main__":
    main()
