"""Track two reflections and pair them by slowness: step 1 of prestack Q inversion.

Statics, gains and polarity are solved for, and the reflections are matched by time slope, or with
domain=taup on τ-p traces. A gather whose label2 is Slowness, as from sfqtaup, is taken as it is.
Planes 1 and 2 of the result hold the upper and the lower reflection, a row a slowness; the
last planes hold the spectra of the train of reflections around them.

Example:
    sfqmatch < cmp.rsf t1=0.5 v1=2000 t2=0.82 v2=2210 > pairs.rsf
"""

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.ratio_steps import write_pairs
from anelastic.formats.rsf_header import Axis
from anelastic.methods.psqi.match import MatchOptions, longest_half_segment
from anelastic.programs.picks import Picks
from anelastic.programs.psqi import KnownSource
from anelastic.programs.survey import SurveyInput
from anelastic.survey.psqi import Matcher


@program(reads="cmp.rsf", writes="pairs.rsf", leading="t1 v1 t2 v2 tfile")
def main(
    run: Run, picks: Picks, data: SurveyInput, options: MatchOptions, source: KnownSource
) -> None:
    with data.survey(run) as survey:
        found, model = picks.read(run, survey.layout, data.nmo)
        if found.shape[2] > 2:
            raise InputError("sfqmatch takes two horizons at a time; sfqpsqi takes several")
        matcher = Matcher.of(
            picks, found, model, options, survey.is_taup, source.read(run), not picks.tint
        )
        results = (matcher(bins) for block in survey.blocks({"picks": found}) for bins in block)
        half = longest_half_segment(found[:, 0], options, survey.dt, run.stdin.axes[0].n)
        time = Axis(2 * half + 1, -half * survey.dt, survey.dt, "Time from the event", "s")
        write_pairs(run.output, results, time, options.row_count, survey.layout.axes)


if __name__ == "__main__":
    main()
