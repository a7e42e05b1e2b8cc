"""Make a quick ray-theory gather from a layered model with Q.

The gather holds the P-wave primary of every interface, with Zoeppritz amplitudes, spreading,
loss and dispersion, from a Ricker wavelet that peaks at time zero. The model is a text table
with the columns thick, vp, vs, rho and qp; epsilon and delta bend the moveout. For anything
that varies with azimuth, and for anisotropic Q, use sfqmodel.

Example:
    sfqsynth model=model.txt nx=120 dx=12.5 noise=0.01 > cmp.rsf
"""

from dataclasses import dataclass
from itertools import islice

from anelastic.cli.gathers import Spread
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.model import read_model
from anelastic.formats.rsf_header import Axis
from anelastic.modeling.noise import NoiseOptions
from anelastic.modeling.rays import RayOptions, synthesize
from anelastic.options import InputPath, Options, option, required


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    model: InputPath = required("the layered model: a text table, or profiles in RSF")
    copies: int = option(1, "gathers to write, each with its own noise", at_least=1)


@program(writes="cmp.rsf", leading="nx dx freq noise")
def main(
    run: Run, par: Parameters, spread: Spread, options: RayOptions, noise: NoiseOptions
) -> None:
    model = read_model(par.model)
    offsets, offset_axis = spread.offsets(run, reach=2 * model.tops[-1])
    gather = synthesize(model, offsets, options)
    time = Axis(gather.traces.shape[1], 0, gather.dt, "Time", "s")
    copies = [Axis(par.copies, label="Copy")] if par.copies > 1 else []
    out = run.output([time, offset_axis, *copies])
    for traces in islice(noise.copies(gather.traces), par.copies):
        out.write(traces)


if __name__ == "__main__":
    main()
