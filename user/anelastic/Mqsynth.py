"""Make a quick ray-theory gather from a layered model with Q.

The gather holds the P-wave primary of every interface, with Zoeppritz amplitudes, spreading,
loss and dispersion, from a Ricker wavelet that peaks at time zero. The model is a text table
with the columns thick, vp, vs, rho and qp; epsilon and delta bend the moveout.

Example:
    sfqsynth model=model.txt nx=120 dx=12.5 noise=0.01 > cmp.rsf
"""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import Spread
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.model import read_model
from anelastic.formats.rsf_header import Axis
from anelastic.modeling.rays import RayOptions, synthesize
from anelastic.modeling.wavelets import add_noise
from anelastic.options import InputPath, Options, option, required


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    model: InputPath = required("the layered model, a text table")
    noise: float = option(
        0.0, "standard deviation of white noise, as a share of the largest sample", at_least=0
    )
    copies: int = option(1, "gathers to write, each with its own noise", at_least=1)
    seed: int = option(1, "seed of the noise", at_least=0)


@program(writes="cmp.rsf")
def main(run: Run, par: Parameters, spread: Spread, options: RayOptions) -> None:
    model = read_model(par.model)
    offsets, offset_axis = spread.offsets(run, reach=2 * model.tops[-1])
    gather = synthesize(model, offsets, options)
    time = Axis(gather.traces.shape[1], 0, gather.dt, "Time", "s")
    copies = [Axis(par.copies, label="Copy")] if par.copies > 1 else []
    out = run.output([time, offset_axis, *copies])
    generator = np.random.default_rng(par.seed)
    for _ in range(par.copies):
        out.write(add_noise(gather.traces, par.noise, generator))


if __name__ == "__main__":
    main()
