"""Follow a reflection across a gather, and write its smooth time on each trace.

Start from a semblance scan (t0=, and vnmo= if you know it), from a few picks (x= and t=), or
from a model (model= and interface=). The start need only be right to about a period. Times are
those of the envelope's peak, and polarity may change along the event. The start is for the first
gather; each later one starts from the last pick. A gather with no such event gets NaN.

Example:
    sfqpick < z.rsf t0=2.08 plot=pick.png > pptop.rsf
"""

from dataclasses import dataclass

from anelastic.cli.gathers import FlagCount, Offsets, check_index
from anelastic.cli.program import program
from anelastic.cli.progress import progress
from anelastic.cli.run import Run
from anelastic.formats.model import read_model
from anelastic.methods.picking.pick import hyperbola, pick
from anelastic.methods.picking.starts import PickOptions, start_times
from anelastic.options import InputPath, Options, OutputPath, option
from anelastic.plot import check_figure_name


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    model: InputPath | None = option(None, "a layered model to trace rays through; see interface=")
    slope: OutputPath | None = option(None, "the slope dt/dx on each trace")
    fit: OutputPath | None = option(
        None, "table of the best hyperbola, a row a gather: t0, vnmo and flag"
    )
    plot: OutputPath | None = option(None, "a page on which to judge the pick, PNG or PDF")
    show: int = option(0, "the gather to plot, counted from 0", at_least=0)

    def check(self) -> None:
        check_figure_name(self.plot)


@program(reads="gather.rsf", writes="times.rsf", leading="t0 vnmo fit plot")
def main(run: Run, options: PickOptions, par: Parameters, offsets: Offsets) -> None:
    gathers = offsets.open(run)
    model = read_model(par.model) if par.model else None
    check_index("show", par.show, gathers.count)
    axes = [gathers.trace_axis, *gathers.gather_axes]
    slopes = par.slope and run.output(axes, par.slope, keys={"label": "Slope", "unit": "s/length"})
    fits = par.fit and run.table(("t0", "vnmo", "flag"), gathers.gather_axes, par.fit)
    flags, out, previous = FlagCount(run), None, None
    for index, gather in enumerate(progress(gathers, gathers.count, "gathers")):
        picked = pick(gather, start_times(gather, options, model), options, previous)
        previous = picked.curve or previous
        flags.add(picked.flag)
        if slopes:
            slopes.write(picked.slopes)
        if fits:
            fits.write(hyperbola(gather.positions, picked))
        if par.plot and index == par.show:
            from anelastic.plot.picks import draw_picked

            draw_picked(gather, picked, run.file(par.plot))
        out = out or run.output(axes, keys={"label": "Time", "unit": "s"})
        out.write(picked.times)
    flags.report()


if __name__ == "__main__":
    main()
