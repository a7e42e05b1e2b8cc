"""The τ-p transform of CMP gathers, keeping each event's spectrum.

Offsets may be irregular. They are mirrored about zero and tapered at the far end, and
frequencies that the trace spacing would alias at a slowness fade out there. With the picks of
sfqpsqi, the slownesses stop before refraction and before the end of the spread.

Example:
    sfqtaup < cmp.rsf t1=0.5 v1=2000 t2=0.82 v2=2210 > taup.rsf
"""

from dataclasses import dataclass

from anelastic.cli.gathers import Offsets
from anelastic.cli.program import program
from anelastic.cli.psqi import ModelFile
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.estimate.psqi.domains import slowness_limit
from anelastic.estimate.psqi.horizons import HorizonOptions, check_against
from anelastic.formats.rsf_header import Axis
from anelastic.options import option
from anelastic.spectra.taup import TaupOptions, tau_p


@dataclass(frozen=True, kw_only=True)
class Parameters(TaupOptions):
    pmax: float | None = option(
        None, "largest slowness; default: from the picks", "s/length", above=0
    )
    np: int = option(101, "number of slownesses, from zero", at_least=2, at_most=10**4)


@program(reads="cmp.rsf", writes="taup.rsf")
def main(
    run: Run, par: Parameters, picks: HorizonOptions, model: ModelFile, offsets: Offsets
) -> None:
    gathers = offsets.open(run)
    if gathers.is_taup:
        raise InputError("the input is in τ-p already")
    if not (par.pmax or picks.t1 or model.model):
        raise InputError("give pmax=, or the picks t1= v1= t2= v2=")
    out = None
    for gather in gathers:
        if out is None:
            if not (pmax := par.pmax):
                check_against(horizons := model.horizons(picks), gather)
                pmax = slowness_limit(horizons[1], gather.positions, par.taper)
            slowness = Axis(
                par.np,
                0,
                pmax / (par.np - 1),
                "Slowness",
                f"s/{gathers.trace_axis.unit or 'length'}",
            )
        planes = tau_p(gather.without_dead(), slowness.values, par)
        out = out or run.output([gathers.time, slowness, *gathers.gather_axes])
        out.write(planes.traces)


if __name__ == "__main__":
    main()
