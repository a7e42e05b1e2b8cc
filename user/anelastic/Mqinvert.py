"""Invert log-ratio surfaces for 1/Q: step 3 of prestack Q inversion.

The result has the columns of sfqpsqi.

Example:
    sfqinvert < surface.rsf method=robust ava=ava.rsf > q.rsf
"""

from anelastic.cli.program import program
from anelastic.cli.psqi import Reports
from anelastic.cli.ratio_files import read_surfaces
from anelastic.cli.run import Run
from anelastic.estimate.ratio.inversion import FitOptions


@program(reads="surface.rsf", writes="q.rsf")
def main(run: Run, options: FitOptions, reports: Reports) -> None:
    results = (each.inverted(options) for each in read_surfaces(run.stdin))
    reports.write(run, results, options, run.stdin.header.axis(2).n, run.stdin.axes[3:])


if __name__ == "__main__":
    main()
