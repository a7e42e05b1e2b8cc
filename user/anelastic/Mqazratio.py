"""Measure each trace's spectral ratio and loss: step 2 of azimuthal Q.

Plane 1 of the result is ln(amplitude) over the spectrum that all traces share, freed of the window's
bias and of the arrays and thin layers that are given; the ratio of any pair is the difference of two
rows. Plane 2 starts with each trace's offset, azimuth and loss t*, and plane 3 with the frequencies.

Example:
    sfqazratio < windows.rsf sarray=line:3,20,45 rarray=circle:8,2 > ratios.rsf
"""

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.azimuth_steps import read_windows, write_losses
from anelastic.methods.azimuth.losses import LossOptions
from anelastic.programs.azimuth import ElasticFile


@program(reads="windows.rsf", writes="ratios.rsf")
def main(run: Run, options: LossOptions, layers: ElasticFile) -> None:
    superbins, elastic = read_windows(run.stdin), layers.read(run)
    measured = (each.measured(options, elastic) for each in superbins)
    write_losses(run.output, measured, run.stdin)


if __name__ == "__main__":
    main()
