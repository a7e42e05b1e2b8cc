"""Scan 1/Q over the limits of the band, to see how much the band decides.

The result has a row for each pair of limits: fmin fmax invq invq_err q flag. The scan stays
inside the surface's band, so give sfqratio fmin= and fmax= to look further out.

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
    steps: int = option(11, "values of each limit", at_least=1, at_most=100)
    share: float = option(0.4, "share of the band by which each limit moves in", above=0, at_most=1)


@program(reads="surface.rsf", writes="scan.rsf")
def main(run: Run, par: Parameters, options: FitOptions) -> None:
    results = read_surfaces(run.stdin)
    limits = [Axis(par.steps, label="Lower limit"), Axis(par.steps, label="Upper limit")]
    table = run.table(SCAN_COLUMNS, [*limits, *run.stdin.axes[3:]])
    for each in results:
        table.write(by_band(each, par.steps, par.share, options))


if __name__ == "__main__":
    main()
