"""Invert spectral ratios for 1/Q in sectors, and fit its direction: step 3 of azimuthal Q.

The results have the columns of sfqazimuth.

Example:
    sfqazinvert < ratios.rsf sector=5 step=20 method=tikhonov fit=fit.rsf > sectors.rsf
"""

import math
from collections.abc import Iterator

from anelastic.cli.gathers import check_index
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.azimuth_steps import read_losses
from anelastic.gather import Array
from anelastic.methods.azimuth.result import tabulate
from anelastic.methods.azimuth.sectors import InversionOptions
from anelastic.programs.azimuth import Reports


@program(reads="ratios.rsf", writes="sectors.rsf", leading="sector fit plot")
def main(run: Run, options: InversionOptions, reports: Reports) -> None:
    superbins, gathers = read_losses(run.stdin), run.stdin.axes[3:]
    reports.check_with(options)
    check_index("show", reports.show, math.prod(axis.n for axis in gathers))

    def blocks() -> Iterator[dict[str, Array]]:
        for index, superbin in enumerate(superbins):
            if reports.shows_one and index == reports.show:
                reports.show_one(run, superbin, options)
            yield {name: rows[None] for name, rows in tabulate(superbin.inverted(options)).items()}

    reports.write(run, blocks(), options, gathers)


if __name__ == "__main__":
    main()
