"""Surface-consistent t*: the loss under each source and receiver, from many superbins.

Give CMP-sorted traces with their coordinates in tfile=, with statics applied but no NMO,
deconvolution or AGC. The result has a row for each cell of a map: x, y, tstar in seconds, its
standard error tstar_err, the same for the cell's sources and receivers alone, and flag, which is 4
where no station stands. A plane cannot be measured, and is taken off.

Example:
    sfqstations < cmps.rsf tfile=t.rsf t0=1 vnmo=2100 > stations.rsf
    sfqmap < stations.rsf smooth=0 robust=n plot=stations.png > filled.rsf
"""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.rsf_header import Axis
from anelastic.methods.azimuth.event import WindowOptions
from anelastic.methods.azimuth.losses import LossOptions
from anelastic.methods.azimuth.stations import Cells, station_losses
from anelastic.options import Options, option
from anelastic.programs.azimuth import EventInput
from anelastic.programs.survey import SurveyOptions, SurveyRun
from anelastic.survey.azimuth import Cutter, Observer, most_traces, station_places


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    cell: float | None = option(
        None,
        "side of a map cell; default: the receivers' spacing, or more in a large survey",
        "length",
        above=0,
    )


@program(reads="cmps.rsf", writes="stations.rsf", leading="tfile cell")
def main(
    run: Run,
    data: EventInput,
    par: Parameters,
    window: WindowOptions,
    loss: LossOptions,
    work: SurveyOptions,
) -> None:
    if not data.tfile:
        raise InputError("tfile= is needed, to give the places of sources and receivers")
    with data.superbins(run, work.supergather) as (survey, picks):
        loss.check_sampling(survey.dt)
        sources, receivers = station_places(run.open(data.tfile))
        cells = Cells.around(sources, receivers, par.cell)
        rows = most_traces(survey.layout, work.supergather)
        observer = Observer(Cutter.of(picks, window), loss, rows)
        blocks = SurveyRun(run, survey, observer, work, {"ellipse": picks})
        superbins = (each[np.isfinite(each[:, 0])] for block in blocks for each in block["traces"])
        table = station_losses(superbins, cells)
    axes = [Axis(cells.shape[1 - k], cells.origin[k], cells.size, "xy"[k]) for k in (0, 1)]
    run.table(list(table), axes).write(table)


if __name__ == "__main__":
    main()
