"""Form superbins, fit the NMO ellipse and cut out a reflection: step 1 of azimuthal Q.

Plane 1 of the result holds the aligned reflection, a row a trace in order of offset, from the
start of axis 1; the other planes hold its geometry.

Example:
    sfqazwindow < bin.rsf offset=x.rsf azimuth=az.rsf t0=1 vnmo=2100 > windows.rsf
"""

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.azimuth_steps import write_windows
from anelastic.formats.rsf_header import Axis
from anelastic.methods.azimuth.event import WindowOptions
from anelastic.programs.azimuth import SuperbinInput
from anelastic.programs.survey import SupergatherOptions
from anelastic.survey.azimuth import Cutter, most_traces


@program(reads="bin.rsf", writes="windows.rsf", leading="offset azimuth tfile")
def main(run: Run, data: SuperbinInput, options: WindowOptions, par: SupergatherOptions) -> None:
    with data.superbins(run, par.supergather) as (survey, picks):
        cutter, layout = Cutter.of(picks, options), survey.layout
        superbins = (cutter(bins) for block in survey.blocks({"ellipse": picks}) for bins in block)
        rows = most_traces(layout, par.supergather)
        half = options.longest_half(survey.dt, run.stdin.axes[0].n)
        time = Axis(2 * half + 1, 0, survey.dt, "Time", "s")
        write_windows(run.output, superbins, time, rows, layout.axes, bool(data.tref))


if __name__ == "__main__":
    main()
