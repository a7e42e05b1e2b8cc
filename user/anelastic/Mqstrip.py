"""Interval S- and P-wave Q by layer stripping of PP and PS reflections.

Give PP gathers on stdin, PS gathers with ps=, and the times of both modes' reflections from the
top and the base of the target, as sfqpick writes them. No velocity or Q of the overburden is
needed. The result has a row a slowness p: the SS time in the target, the shear wave's invq (1/Q),
invq_err and flag, and the same for the P wave in the columns that end in _p. Without ps=, both
sets describe the one mode that is given.

Each gather stands for flat layers. For a target that dips or varies, give a line of shots.

Example:
    sfqstrip < z.rsf ps=r.rsf pptop=a.rsf ppbot=b.rsf pstop=c.rsf psbot=d.rsf plot=q.png > q.rsf
"""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import Offsets
from anelastic.cli.program import program
from anelastic.cli.progress import progress
from anelastic.cli.run import Run
from anelastic.methods.strip.events import Shot
from anelastic.methods.strip.fused import StripOptions, strip
from anelastic.options import InputPath, Options, option
from anelastic.programs.strip import (
    LineOptions,
    PickFiles,
    Reports,
    grouped,
    open_beside,
    per_trace,
)


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    ps: InputPath | None = option(None, "the PS gathers, usually the radial component")


@program(reads="pp.rsf", writes="q.rsf", leading="ps pstop psbot fit plot")
def main(
    run: Run,
    par: Parameters,
    picks: PickFiles,
    offsets: Offsets,
    line: LineOptions,
    options: StripOptions,
    reports: Reports,
) -> None:
    data = {"pp": (pure := offsets.open(run))}
    files = picks.open(run, ps=par.ps)
    if par.ps:
        data["ps"] = open_beside(run, offsets, par.ps, pure)
    times = {
        name: per_trace(file, data[name[:2]].trace_axis.n, pure.count)
        for name, file in files.items()
    }
    sources = line.sources(run, pure.gather_axes)
    shots = (
        Shot(
            dict(zip(data, gathers, strict=True)),
            {name: next(each) for name, each in times.items()},
            source,
        )
        for source, *gathers in zip(
            np.zeros(pure.count) if sources is None else sources, *data.values(), strict=True
        )
    )
    groups = grouped(shots, sources is not None, len(data) * run.stdin.size)
    results = (result for group in groups for result in strip(group, options))
    reports.write(run, progress(results, pure.count, "gathers"), options, pure.gather_axes)


if __name__ == "__main__":
    main()
