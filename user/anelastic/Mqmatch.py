"""Track two reflections and pair them by slowness: step 1 of prestack Q inversion.

A t-x gather goes through the τ-p transform where its geometry allows, and is matched by time
slope where it does not. A gather whose label2 is Slowness, as from sfqtaup, is taken as it is.
Planes 1 and 2 of the result hold the upper and the lower reflection, a row a slowness.

Example:
    sfqmatch < cmp.rsf t1=0.5 v1=2000 t2=0.82 v2=2210 > pairs.rsf
"""

from anelastic.cli.gathers import Offsets
from anelastic.cli.program import program
from anelastic.cli.psqi import ModelFile
from anelastic.cli.ratio_files import write_pairs
from anelastic.cli.run import Run
from anelastic.estimate.psqi.horizons import HorizonOptions
from anelastic.estimate.psqi.match import MatchOptions, longest_half_segment
from anelastic.estimate.psqi.result import Estimate
from anelastic.formats.rsf_header import Axis


@program(reads="cmp.rsf", writes="pairs.rsf")
def main(
    run: Run, picks: HorizonOptions, model: ModelFile, offsets: Offsets, options: MatchOptions
) -> None:
    horizons = model.horizons(picks)
    gathers = offsets.open(run)
    dt = gathers.time.step
    half = longest_half_segment(horizons, options, dt)
    results = (Estimate.matching(each, horizons, options, gathers.is_taup) for each in gathers)
    time = Axis(2 * half + 1, -half * dt, dt, "Time from the event", "s")
    write_pairs(
        run, ((each.pairs, each.notes) for each in results), time, options.rows, gathers.gather_axes
    )


if __name__ == "__main__":
    main()
