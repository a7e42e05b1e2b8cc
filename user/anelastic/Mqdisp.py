"""Velocity dispersion and Q from uncorrelated vibroseis records.

The result has a row a trace and frequency: freq, vphase and vgroup with their errors, loss, dist,
trace and flag (0 is good). They come from the phase of the direct arrival against the pilot, with
no Q law; other arrivals and harmonics are gated out. The pilot is sweep=, channel=, or made from
fstart=, fend= and length=. fit= has 1/Q from the dispersion (invq), 1/Q from the amplitudes
(invq_amp) and pvalue, which is small where one constant Q cannot explain both.

Example:
    sfqdisp < record.rsf sweep=sweep.rsf offset=320 fit=q.rsf plot=q.png > curves.rsf
"""

import math
from dataclasses import dataclass

from anelastic.cli.gathers import FlagCount, check_index
from anelastic.cli.program import program
from anelastic.cli.progress import progress
from anelastic.cli.run import Run
from anelastic.formats.rsf_header import Axis
from anelastic.formats.table import TableWriter
from anelastic.methods.dispersion.measure import measure
from anelastic.methods.dispersion.options import DispersionOptions
from anelastic.methods.dispersion.result import Dispersion
from anelastic.options import Options, OutputPath, option
from anelastic.plot import check_figure_name
from anelastic.programs.vibroseis import Distances, Pilot


@dataclass(frozen=True, kw_only=True)
class Reports(Options):
    fit: OutputPath | None = option(None, "table of Q and the test, a row a gather")
    mean: OutputPath | None = option(None, "table of one curve from all traces of a gather")
    paths: OutputPath | None = option(None, "table of Q, band and cycles, a row a trace or pair")
    plot: OutputPath | None = option(None, "a page on which to judge the estimate, PNG or PDF")
    show: int = option(0, "the gather to plot, counted from 0", at_least=0)

    def check(self) -> None:
        check_figure_name(self.plot)

    def open(self, run: Run, first: Dispersion) -> dict[str, TableWriter]:
        """A table for each part of the result that is asked for; the last is stdout."""
        frequencies, gathers = first.curves["freq"][0], run.stdin.axes[2:]
        step = frequencies[1] - frequencies[0]
        band = Axis(len(frequencies), frequencies[0], step, "Frequency", "Hz")
        paths = Axis(len(first.paths["dist"]), label="Trace")
        rows = {"fit": [], "mean": [band], "paths": [paths], "curves": [band, paths]}
        return {
            part: run.table(
                list(getattr(first, part)), [*axes, *gathers], getattr(self, part, None)
            )
            for part, axes in rows.items()
            if getattr(self, part, True)
        }


@program(reads="record.rsf", writes="curves.rsf", leading="sweep dist fit plot")
def main(
    run: Run, pilot: Pilot, distances: Distances, options: DispersionOptions, reports: Reports
) -> None:
    shots, count = pilot.shots(run, distances), math.prod(axis.n for axis in run.stdin.axes[2:])
    check_index("show", reports.show, count)
    path_flags, fit_flags = FlagCount(run, "traces"), FlagCount(run)
    tables: dict[str, TableWriter] = {}
    frequencies = None
    for index, (record, sweep) in enumerate(progress(shots, count, "gathers")):
        result = measure(record, sweep, options, count == 1, frequencies)
        tables, frequencies = tables or reports.open(run, result), result.curves["freq"][0]
        if reports.plot and index == reports.show:
            from anelastic.plot.dispersion import draw_dispersion

            draw_dispersion(result, record, sweep, run.file(reports.plot))
        for part, table in tables.items():
            table.write(getattr(result, part))
        fit_flags.add(int(result.fit["flag"]))
        for flag in result.paths["flag"] if len(result.paths["flag"]) > 1 else ():
            path_flags.add(flag)
    path_flags.report()
    fit_flags.report()


if __name__ == "__main__":
    main()
