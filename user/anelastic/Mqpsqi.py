"""Interval Q between two reflections of a CMP gather (prestack Q inversion).

Give gathers that have not been NMO-corrected, deconvolved or scaled by AGC. The result has a row
a gather: invq (1/Q), its standard error invq_err, q, the band fmin and fmax, and flag (0 is
good). It is the same as from sfqmatch | sfqratio | sfqinvert.

Example:
    sfqpsqi < cmp.rsf t1=0.5 v1=2000 t2=0.82 v2=2210 plot=q.png | sfqtable
"""

from dataclasses import dataclass

from anelastic.cli.gathers import Offsets
from anelastic.cli.program import program
from anelastic.cli.progress import progress
from anelastic.cli.psqi import ModelFile, Reports
from anelastic.cli.ratio_files import write_surfaces
from anelastic.cli.run import Run
from anelastic.estimate.psqi.fused import PsqiOptions, estimate
from anelastic.options import Options, OutputPath, option


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    surface: OutputPath | None = option(None, "the log-ratio surfaces, as sfqratio writes them")


@program(reads="cmp.rsf", writes="q.rsf")
def main(
    run: Run,
    options: PsqiOptions,
    model: ModelFile,
    offsets: Offsets,
    reports: Reports,
    par: Parameters,
) -> None:
    horizons = model.horizons(options)
    gathers = offsets.open(run)
    results = (estimate(each, horizons, options, gathers.is_taup) for each in gathers)
    shown = progress(results, gathers.count, "gathers")
    if par.surface:
        shown = write_surfaces(run, shown, options.rows, gathers.gather_axes, par.surface)
    reports.write(run, shown, options, options.rows, gathers.gather_axes)


if __name__ == "__main__":
    main()
