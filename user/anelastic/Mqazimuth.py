"""Q against azimuth from one reflection of wide-azimuth superbins.

Give one superbin in any order, a cube, or CMP-sorted traces with tfile=, with statics applied but
no NMO, deconvolution or AGC. The result has a row a sector: azimuth, invq (1/Q), its standard
error invq_err, and flag (0 is good). fit= has the direction of strongest loss azimuth_max,
invq_min, invq_max, and pvalue, the chance of so much variation where there is none. It is the same
as from sfqazwindow | sfqazratio | sfqazinvert.

Example:
    sfqazimuth < bin.rsf offset=x.rsf azimuth=az.rsf t0=1 vnmo=2100 fit=fit.rsf plot=q.png | sfqtable
"""

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.methods.azimuth.result import AzimuthOptions
from anelastic.programs.azimuth import ElasticFile, Reports, SuperbinInput
from anelastic.programs.survey import SurveyOptions, SurveyRun
from anelastic.survey.azimuth import Cutter, Estimator


@program(reads="bin.rsf", writes="sectors.rsf", leading="offset azimuth tfile sector fit plot")
def main(
    run: Run,
    data: SuperbinInput,
    options: AzimuthOptions,
    layers: ElasticFile,
    reports: Reports,
    work: SurveyOptions,
) -> None:
    options = options.with_recipe()
    reports.check_with(options)
    with data.superbins(run, work.supergather) as (survey, picks):
        options.check_sampling(survey.dt)
        estimator = Estimator(Cutter.of(picks, options), options, layers.read(run))
        results = SurveyRun(run, survey, estimator, work, {"ellipse": picks}, reports.show)
        reports.write(
            run, results, options, survey.layout.axes, results.location_columns, work.keys
        )
        if reports.shows_one:
            reports.show_one(run, estimator.measured(results.shown), options)


if __name__ == "__main__":
    main()
