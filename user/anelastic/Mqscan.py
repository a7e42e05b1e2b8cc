"""Scan 1/Q over the limits of the band, to see how much the band decides.

The result has a row for each pair of limits: fmin fmax invq invq_err q flag. The scan stays
inside the surface's band, so give sfqratio fmin= and fmax= to look further out. Axes 2 and 3 are
the first gather's limits; the columns hold each gather's own.

Example:
    sfqscan < surface.rsf | sfqplot x=fmin y=fmax color=invq > scan.png
"""

from dataclasses import dataclass

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.ratio_steps import read_surfaces
from anelastic.formats.rsf_header import Axis
from anelastic.methods.psqi.inversion import FitOptions
from anelastic.methods.psqi.subsets import SCAN_COLUMNS, by_band
from anelastic.options import Options, option


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    steps: int = option(11, "values of each limit of the band", at_least=1, at_most=100)
    share: float = option(0.4, "share of the band by which each limit moves in", above=0, at_most=1)


@program(reads="surface.rsf", writes="scan.rsf")
def main(run: Run, par: Parameters, options: FitOptions) -> None:
    table = None
    for each in read_surfaces(run.stdin):
        scan = by_band(each, par.steps, par.share, options)
        limits = [
            Axis.through(scan["fmin"][: par.steps], "Lowest frequency", "Hz"),
            Axis.through(scan["fmax"][:: par.steps], "Highest frequency", "Hz"),
        ]
        table = table or run.table(SCAN_COLUMNS, [*limits, *run.stdin.axes[3:]])
        table.write(scan)


if __name__ == "__main__":
    main()
