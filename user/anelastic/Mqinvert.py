"""Invert log-ratio surfaces for 1/Q: step 3 of prestack Q inversion.

The result has the columns of sfqpsqi.

Example:
    sfqinvert < surface.rsf method=robust ava=ava.rsf > q.rsf
"""

import math
from collections.abc import Iterator

from anelastic.cli.gathers import check_index
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.ratio_steps import read_surfaces
from anelastic.gather import Array
from anelastic.methods.psqi.inversion import FitOptions
from anelastic.programs.psqi import Reports


@program(reads="surface.rsf", writes="q.rsf", leading="method plot")
def main(run: Run, options: FitOptions, reports: Reports) -> None:
    surfaces, gathers = read_surfaces(run.stdin), run.stdin.axes[3:]
    check_index("show", reports.show, math.prod(axis.n for axis in gathers))
    tabulate = reports.tabulator(options, run.stdin.header.axis(2).n)

    def blocks() -> Iterator[dict[str, Array]]:
        for index, surface in enumerate(surfaces):
            result = surface.inverted(options)
            if reports.plot and index == reports.show:
                reports.draw(run, result, options)
            yield {name: array[None, None] for name, array in tabulate(result).items()}

    reports.write(run, blocks(), gathers)


if __name__ == "__main__":
    main()
