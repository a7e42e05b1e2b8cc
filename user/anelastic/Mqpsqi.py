"""Interval Q between reflections of CMP gathers (prestack Q inversion).

Give one gather, a cube, or CMP-sorted traces with tfile=, with no deconvolution or AGC. After
NMO, give its velocities as nmo=. With no reflections to pick, give tint= and velocities=. The
result has a row a gather and interval: invq (1/Q), its standard error invq_err, q, the band fmin
and fmax, and flag (0 is good). It is the same as from sfqmatch | sfqratio | sfqinvert.

Example:
    sfqpsqi < cmp.rsf t1=0.6 v1=2000 t2=0.975 v2=2160 plot=q.png | sfqtable
"""

from anelastic.cli.gathers import check_index
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.rsf_header import Axis
from anelastic.methods.psqi.fused import PsqiOptions
from anelastic.programs.picks import Picks
from anelastic.programs.psqi import KnownSource, Reports
from anelastic.programs.survey import SurveyInput, SurveyOptions, SurveyRun
from anelastic.survey.psqi import Inverter, Matcher


@program(reads="cmp.rsf", writes="q.rsf", leading="t1 v1 t2 v2 tfile fmin fmax plot")
def main(
    run: Run,
    picks: Picks,
    data: SurveyInput,
    options: PsqiOptions,
    source: KnownSource,
    reports: Reports,
    work: SurveyOptions,
) -> None:
    with data.survey(run, work.supergather) as survey:
        options.check_sampling(survey.dt)
        found, model = picks.read(run, survey.layout, data.nmo)
        intervals = found.shape[2] - 1
        check_index("show", reports.show, intervals * survey.layout.count)
        matcher = Matcher.of(
            picks, found, model, options, survey.is_taup, source.read(run), not picks.tint
        )
        inverter = Inverter(matcher, options, reports.tabulator(options, options.row_count))
        results = SurveyRun(
            run, survey, inverter.steps, work, {"picks": found}, reports.show // intervals
        )
        axes = [Axis(intervals, 1, 1, "Interval")] * (intervals > 1) + list(survey.layout.axes)
        reports.write(run, results, axes, results.location_columns, work.keys)
        if reports.plot:
            reports.draw(run, inverter.estimate(results.shown, reports.show % intervals), options)


if __name__ == "__main__":
    main()
