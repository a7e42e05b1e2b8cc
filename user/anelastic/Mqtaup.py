"""The τ-p transform of CMP gathers, keeping each event's spectrum.

Offsets may be irregular. They are mirrored about zero and tapered at the far end, and
frequencies that the trace spacing would alias at a slowness fade out there. With the picks of
sfqpsqi, the slownesses stop before refraction and before the end of the spread.

Example:
    sfqtaup < cmp.rsf t1=0.5 v1=2000 t2=0.82 v2=2210 > taup.rsf
"""

from dataclasses import dataclass

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.rsf_header import Axis
from anelastic.methods.psqi.horizons import check_against, slowness_limit
from anelastic.methods.psqi.match import MatchOptions
from anelastic.options import option
from anelastic.programs.picks import Picks
from anelastic.programs.survey import SurveyInput
from anelastic.spectra.taup import TaupOptions, tau_p
from anelastic.survey.psqi import Matcher


@dataclass(frozen=True, kw_only=True)
class Parameters(TaupOptions):
    pmax: float | None = option(
        None, "largest slowness; default: from the picks", "s/length", above=0
    )
    np: int = option(101, "number of slownesses, from zero", at_least=2, at_most=10**4)


@program(reads="cmp.rsf", writes="taup.rsf", leading="t1 v1 t2 v2 tfile")
def main(run: Run, par: Parameters, picks: Picks, data: SurveyInput) -> None:
    if not (par.pmax or picks.is_given):
        raise InputError("give pmax=, or the picks t1= v1= t2= v2=")
    with data.survey(run) as survey:
        if survey.is_taup:
            raise InputError("the input is in τ-p already")
        out = None
        for gather in (bins[0].gather for block in survey.blocks({}) for bins in block):
            if out is None:
                if not (pmax := par.pmax):
                    matcher = Matcher.of(
                        picks, *picks.read(run, survey.layout), MatchOptions(), False
                    )
                    check_against(horizons := matcher.horizons(matcher.typical[-1]), gather)
                    pmax = slowness_limit(horizons[1], gather.positions, par.taper)
                time = Axis(gather.traces.shape[1], gather.start, gather.dt, "Intercept time", "s")
                unit = f"s/{survey.trace_axis.unit or 'length'}"
                slowness = Axis(par.np, 0, pmax / (par.np - 1), "Slowness", unit)
            planes = tau_p(gather.without_dead(), slowness.values, par)
            out = out or run.output([time, slowness, *survey.layout.axes])
            out.write(planes.traces)


if __name__ == "__main__":
    main()
