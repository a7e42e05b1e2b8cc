"""Interval Q from the direct wave of a vertical seismic profile (VSP).

Give traces that have not been deconvolved or scaled by AGC, with depth on axis 2 or in depth=.
First breaks are picked and upgoing waves taken out. The result has a row an interval: top,
bottom, invq (1/Q), its standard error invq_err, q, flag (0 is good), the one-way times ttop and
tbottom, and 1/Q by spectral ratio, centroid shift, peak shift and spectral matching.

Example:
    sfqvsp < vsp.rsf zint=100,300,700,1100 plot=q.png | sfqtable
"""

from anelastic.cli.program import program
from anelastic.cli.progress import progress
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.model import read_model
from anelastic.methods.vsp.options import VspOptions
from anelastic.methods.vsp.result import estimate
from anelastic.programs.vsp import Reports, Sources


@program(reads="vsp.rsf", writes="q.rsf", leading="zint depth tfile plot")
def main(run: Run, options: VspOptions, sources: Sources, reports: Reports) -> None:
    if reports.intrinsic and not sources.model:
        raise InputError("intrinsic= needs the layering, as model=")
    stream, recordings = sources.open(run)
    model = read_model(sources.model) if sources.model else None
    results = (estimate(each, options, model) for each in recordings)
    reports.write(run, progress(results, stream.count, "VSPs"), stream)


if __name__ == "__main__":
    main()
