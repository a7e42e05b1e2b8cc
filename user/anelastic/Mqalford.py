"""Separate split converted waves by an Alford-type rotation.

Give the radial component on stdin and the transverse one, positive clockwise, with transverse=.
The fast wave goes to stdout and the slow one to slow=. Unless fast= gives it, each gather's fast
direction is found from the event at times=. The gather may hold one azimuth or many. Where no
splitting is found, as along a symmetry plane, the output is NaN and fit= has a flag.

Example:
    sfqalford < r.rsf transverse=t.rsf direction=30 times=psbot.rsf slow=s2.rsf fit=fit.rsf > s1.rsf
"""

import itertools
from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import FlagCount, check_index
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.flags import Flag
from anelastic.formats.gathers import GatherStream
from anelastic.methods.strip.alford import COLUMNS, AlfordOptions, find_splitting, rotate
from anelastic.options import InputPath, Options, OutputPath, option, required
from anelastic.plot import check_figure_name
from anelastic.programs.strip import per_trace


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    transverse: InputPath = required("the transverse component")
    azimuth: InputPath | None = option(
        None, "source-to-receiver azimuths, a value a trace", "degrees"
    )
    direction: float | None = option(
        None, "in place of azimuth=: the one azimuth of all traces", "degrees"
    )
    times: InputPath | None = option(None, "times of a split PS event, a value a trace", "s")
    slow: OutputPath | None = option(None, "the slow wave")
    fit: OutputPath | None = option(
        None, "table of the fast direction and the delay, a row a gather"
    )
    plot: OutputPath | None = option(None, "a page on which to judge the rotation, PNG or PDF")
    show: int = option(0, "the gather to plot, counted from 0", at_least=0)

    def check(self) -> None:
        check_figure_name(self.plot)
        if (self.azimuth is None) == (self.direction is None):
            raise InputError("give either azimuth=, a file, or direction=, one number")


@program(reads="radial.rsf", writes="fast.rsf", leading="direction azimuth times slow fit plot")
def main(run: Run, par: Parameters, options: AlfordOptions) -> None:
    if (par.times is None) == (options.fast is None):
        raise InputError("give either times=, to find the fast direction, or fast= itself")
    fold = run.stdin.header.axis(2).n
    radial, transverse = (
        GatherStream(each, np.arange(fold)) for each in (run.stdin, run.open(par.transverse))
    )
    if (radial.time.values.tolist(), radial.count) != (
        transverse.time.values.tolist(),
        transverse.count,
    ):
        raise InputError(f"{par.transverse} must have the same time axis and traces as the input")
    check_index("show", par.show, radial.count)
    azimuths, times = (
        per_trace(run.open(path), fold, radial.count, kind)
        if path
        else itertools.repeat(np.full(fold, fill))
        for path, kind, fill in ((par.azimuth, "angle", par.direction), (par.times, "time", np.nan))
    )
    axes, flags, out = [radial.time, *run.stdin.axes[1:]], FlagCount(run), None
    slow = par.slow and run.output(axes, par.slow)
    fits = par.fit and run.table(COLUMNS, radial.gather_axes, par.fit)
    for index, (one, two, azimuth, time) in enumerate(
        zip(radial, transverse, azimuths, times, strict=False)
    ):
        if options.fast is None:
            fit = find_splitting(one, two, azimuth, time, options)
        else:
            fit = dict.fromkeys(COLUMNS, np.nan) | {"fast": options.fast, "flag": Flag.GOOD}
        waves = rotate(one.traces, two.traces, azimuth, fit["fast"])
        flags.add(int(fit["flag"]))
        if slow:
            slow.write(waves[1])
        if fits:
            fits.write(fit)
        if par.plot and index == par.show:
            from anelastic.plot.picks import draw_rotation

            draw_rotation(one, [two.traces, *waves], time, fit, run.file(par.plot))
        out = out or run.output(axes)
        out.write(waves[0])
    flags.report()


if __name__ == "__main__":
    main()
