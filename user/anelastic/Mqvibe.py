"""Model an uncorrelated walkaway VSP from a sweep, with any dispersion law.

As in Innanen's paper, the wave travels in one dimension through the layers, and each receiver
takes the trace at its own distance from the source. So there are reflections, but no spreading.
curve= gives every layer the table's dispersion, scaled to its own vp at fref. For a point source,
use sfqmodel wavelet=sweep.rsf.

Example:
    sfqvibe < sweep.rsf model=model.txt offset=320 rz=60 dz=20 nz=23 > record.rsf
"""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.model import read_model
from anelastic.formats.pilot import read_pilot
from anelastic.formats.rsf_header import Axis
from anelastic.methods.dispersion.pilot import swept_band
from anelastic.modeling.noise import NoiseOptions
from anelastic.modeling.wavelets import Wavelet
from anelastic.options import InputPath, option, required
from anelastic.programs.vibroseis import Medium


@dataclass(frozen=True, kw_only=True)
class Parameters(NoiseOptions):
    model: InputPath = required("the layered model: a text table, or profiles in RSF")
    offset: float = option(0.0, "distance from the source to the well", "length")
    rz: float = required("depth of the first receiver", "length", at_least=0)
    dz: float = option(10.0, "depth step", "length", above=0)
    nz: int = option(1, "number of receivers", at_least=1, at_most=10**4)
    listen: float = option(3.0, "time recorded after the sweep", "s", at_least=0, at_most=1000)


@program(reads="sweep.rsf", writes="record.rsf", leading="dz nz listen")
def main(run: Run, par: Parameters, medium: Medium) -> None:
    from anelastic.modeling.vibroseis import walkaway  # loads Numba

    sweep, model = read_pilot(run.stdin), read_model(par.model)
    depth = Axis(par.nz, par.rz, par.dz, "Depth")
    count = max(round((sweep.end + par.listen) / sweep.dt) + 1, 2)
    wavelet = Wavelet(sweep.traces[0], sweep.dt, sweep.start)
    factor = medium.slowness_factor(*swept_band(sweep))
    traces = walkaway(model, wavelet, np.hypot(par.offset, depth.values), count, factor)
    out = run.output([Axis(count, 0, sweep.dt, "Time", "s"), depth])
    out.write(next(par.copies(traces)))


if __name__ == "__main__":
    main()
