"""The transfer function of source and receiver arrays, and the apparent Q that it gives at each azimuth.

The result has a row an azimuth: invq, the 1/Q that a lossless earth would show in the band over
offsets from 0 to maxratio times the depth; q; and flag, which is 256 where a notch lies in the band.
Give sfqazimuth the same sarray= and rarray= to correct for them.

Example:
    sfqarray sarray=line:3,20,45 rarray=circle:8,2 t0=1.3 vnmo=3700 fmin=25 fmax=50 | sfqtable
"""

from dataclasses import dataclass

from anelastic.cli.gathers import FlagCount
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.flags import quality_factor
from anelastic.formats.rsf_header import Axis
from anelastic.methods.azimuth.arrays import ApparentOptions, apparent_loss
from anelastic.options import Options, OutputPath, option
from anelastic.plot import check_figure_name


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    transfer: OutputPath | None = option(
        None, "the transfer function's amplitude, over frequency, offset and azimuth"
    )
    plot: OutputPath | None = option(None, "a page of the layouts and their effect, PNG or PDF")

    def check(self) -> None:
        check_figure_name(self.plot)


@program(writes="apparent.rsf", leading="sarray rarray plot")
def main(run: Run, options: ApparentOptions, par: Parameters) -> None:
    found = apparent_loss(options)
    if par.transfer:
        frequencies, offsets = found.frequencies, found.offsets
        axes = [
            Axis(len(frequencies), options.fmin, frequencies[1] - options.fmin, "Frequency", "Hz"),
            Axis(len(offsets), 0, offsets[1], "Offset"),
            Axis(len(found.azimuths), 0, options.step, "Azimuth", "degrees"),
        ]
        run.output(axes, par.transfer).write(found.transfer)
    if par.plot:
        from anelastic.plot.arrays import draw_arrays

        draw_arrays(found, options, run.file(par.plot))
    q = [quality_factor(each) for each in found.invq]
    run.write_table({"azimuth": found.azimuths, "invq": found.invq, "q": q, "flag": found.flags})
    flags = FlagCount(run, "azimuths")
    for flag in found.flags:
        flags.add(flag)
    flags.report()


if __name__ == "__main__":
    main()
