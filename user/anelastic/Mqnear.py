"""Qp and Qs of each near-surface layer, by matching modelled and recorded energy.

Give land shots of a vertical force into vertical geophones, with no AGC, gain or mute, and a model
from refraction or surface waves; it needs no Q. All shots along axis 3 are fitted together. The
result has a row a layer: qp, qs, their standard errors qp_err and qs_err, and flag (0 is good).
What the data do not resolve is NaN, or follows from Qp = ratio·Qs, and is flagged.

Example:
    sfqnear < shot.rsf model=model.txt wavelet=wavelet.rsf plot=near.png | sfqtable
"""

from anelastic.cli.gathers import FlagCount
from anelastic.cli.program import program
from anelastic.cli.progress import progress
from anelastic.cli.run import Run
from anelastic.methods.near.options import NearOptions
from anelastic.methods.near.result import estimate
from anelastic.programs.near import ShotFiles, scan_mapper
from anelastic.survey.parallel import ParallelOptions


@program(reads="shot.rsf", writes="q.rsf", leading="wavelet sz fref plot")
def main(run: Run, files: ShotFiles, options: NearOptions, parallel: ParallelOptions) -> None:
    shots, model, wavelet, elevation = files.load(run)
    result = estimate(
        shots, model, wavelet, options, elevation, mapper=scan_mapper(parallel), progress=progress
    )
    if files.plot:
        from anelastic.plot.near import draw_result

        draw_result(run.file(files.plot), result)
    run.write_table(result.columns)
    flags = FlagCount(run, "layers")
    for flag in result.columns["flag"]:
        flags.add(flag)
    flags.report()


if __name__ == "__main__":
    main()
