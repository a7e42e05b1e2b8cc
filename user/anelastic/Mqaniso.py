"""Fit attenuation anisotropy to the table of sfqstrip.

The result has a row a gather: the mean invq and invq_p; as0 and sigmaq of the SV wave; and ap0,
deltaq and epsilonq of the P wave, each with its error. A parameter that the range of angles
cannot constrain is NaN, with a flag.

For an orthorhombic layer, give one vertical symmetry plane on stdin and the other with plane=.
Each then gets a row, with the splitting parameter gammaq = |as0 of the other plane / its own − 1|.

Example:
    sfqaniso < q1.rsf plane=q2.rsf thick=1000 plot=fit.png | sfqtable
"""

from dataclasses import dataclass

from anelastic.cli.gathers import check_index
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.table import column_indexes, load_table
from anelastic.gather import Array
from anelastic.methods.strip.anisotropy import AngleOptions, fit_anisotropy, splitting
from anelastic.methods.strip.fused import COLUMNS
from anelastic.options import InputPath, Options, OutputPath, option
from anelastic.plot import check_figure_name
from anelastic.programs.strip import say_unconstrained


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    plane: InputPath | None = option(None, "the table of the other vertical symmetry plane")
    plot: OutputPath | None = option(None, "a page on which to judge the fit, PNG or PDF")
    show: int = option(0, "the gather to plot, counted from 0", at_least=0)

    def check(self) -> None:
        check_figure_name(self.plot)


def by_gather(reader: RsfReader) -> list[dict[str, Array]]:
    table, rows = load_table(reader), reader.header.axis(2).n
    column_indexes(list(table), COLUMNS)
    firsts = range(0, len(table["p"]), rows)
    return [{name: each[first : first + rows] for name, each in table.items()} for first in firsts]


@program(reads="q.rsf", writes="fit.rsf")
def main(run: Run, options: AngleOptions, par: Parameters) -> None:
    planes = [by_gather(run.stdin), *([by_gather(run.open(par.plane))] if par.plane else [])]
    if len(planes[-1]) != len(planes[0]):
        raise InputError(
            f"{par.plane} holds {len(planes[-1])} gathers, but the input has {len(planes[0])}"
        )
    check_index("show", par.show, len(planes[0]))
    fits = [
        [fit_anisotropy(table, options) for table in each] for each in zip(*planes, strict=True)
    ]
    if par.plane:
        fits = [[one | splitting(one, two), two | splitting(two, one)] for one, two in fits]
    if par.plot:
        from anelastic.plot.strip import draw_fits

        draw_fits([each[par.show] for each in planes], fits[par.show], options, run.file(par.plot))
    axes = [Axis(2, 1, label="Plane")] if par.plane else []
    table = run.table(list(fits[0][0]), [*axes, *run.stdin.axes[2:]])
    for fit in (fit for each in fits for fit in each):
        say_unconstrained(run, fit)
        table.write(fit)


if __name__ == "__main__":
    main()
