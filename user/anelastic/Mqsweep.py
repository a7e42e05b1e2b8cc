"""Make a vibroseis sweep: linear, non-linear or self-correlating.

With dist=, the sweep is the one whose frequencies all reach that distance at the same time, so
that the earth correlates it. The medium then sets its length and shape: give vp= and q=, or
curve=.

Example:
    sfqsweep fstart=10 fend=300 length=20 taper=0.25 dt=0.001 > sweep.rsf
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.modeling.sweeps import SweepOptions, self_correlating, sweep
from anelastic.options import Options, option
from anelastic.programs.vibroseis import Medium


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    dt: float = option(0.001, "sample interval", "s", above=0, at_most=0.25)
    harmonics: tuple[float, ...] | None = option(
        None, "amplitudes of the second, third and higher harmonics; the sweep's is 1"
    )
    dist: float | None = option(None, "distance at which to self-correlate", "length", above=0)
    vp: float | None = option(None, "the medium's velocity at fref", "length/s", above=0)
    q: float | None = option(None, "the medium's Q", at_least=1)
    delay: Literal["group", "phase"] = option(
        "group", "the velocity that sets the departures; phase is equation 13 as printed"
    )


@program(writes="sweep.rsf", leading="fstart fend duration dt")
def main(run: Run, options: SweepOptions, par: Parameters, medium: Medium) -> None:
    def traveltime(frequency: Array) -> Array:
        assert par.dist
        band = frequency.min(), frequency.max()
        if table := medium.table(*band):
            return par.dist / table.velocity(frequency)
        if not (par.vp and par.q):
            raise InputError("dist= needs vp= and q=, or curve=")
        factor = medium.slowness_factor(*band)
        return par.dist / par.vp * factor(frequency, np.array(1 / par.q)).real

    harmonics = par.harmonics or ()
    if par.dist:
        samples = self_correlating(options, par.dt, traveltime, par.delay == "group", harmonics)
    elif par.vp or par.q or medium.curve:
        raise InputError("vp=, q= and curve= serve a self-correlating sweep, which needs dist=")
    else:
        samples = sweep(options, par.dt, harmonics)
    run.output([Axis(len(samples), 0, par.dt, "Time", "s")]).write(samples)


if __name__ == "__main__":
    main()
