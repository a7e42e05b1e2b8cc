"""Measure the log spectral ratio of matched pairs: step 2 of prestack Q inversion.

Plane 1 of the result is the surface ln(lower/upper), with the window's bias removed; the other
planes hold its weights and what else sfqinvert needs.

Example:
    sfqratio < pairs.rsf transform=gabor > surface.rsf
"""

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.gathers import note_axis_unit
from anelastic.formats.ratio_steps import read_pairs, write_surfaces
from anelastic.methods.psqi.published import SurfaceOptions


@program(reads="pairs.rsf", writes="surface.rsf")
def main(run: Run, options: SurfaceOptions) -> None:
    note_axis_unit(run.stdin, 2)
    rows = run.stdin.header.axis(2).n
    results = (each.measured(options) for each in read_pairs(run.stdin))
    write_surfaces(run.output, results, rows, run.stdin.axes[3:])


if __name__ == "__main__":
    main()
