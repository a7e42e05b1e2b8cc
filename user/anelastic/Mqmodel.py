"""Model the full wavefield of a layered, viscoelastic, anisotropic earth.

The reflectivity method gives every wave: conversions, multiples, head waves and surface waves.
The model is a text table with the columns thick, vp, vs, rho, qp and qs, and optional ones for
VTI, HTI and orthorhombic layers (docs/modelling.md). The wavelet is the force, or the explosion's
moment, and amplitudes are absolute. The axes after time are depth, offset or slowness, and
azimuth; those of length 1 are left out.

Example:
    sfqmodel model=model.txt sz=10 nx=120 dx=12.5 nt=800 > cmp.rsf
"""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.progress import progress
from anelastic.cli.run import Run
from anelastic.formats.model import read_model
from anelastic.formats.rsf_header import Axis
from anelastic.formats.wavelet import read_wavelet
from anelastic.modeling.noise import NoiseOptions
from anelastic.modeling.reflectivity.modeller import Modeller
from anelastic.modeling.reflectivity.survey import ModelOptions
from anelastic.options import InputPath, Options, option, required
from anelastic.programs.receivers import Geometry


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    model: InputPath = required("the layered model: a text table, or profiles in RSF")
    wavelet: InputPath | None = option(
        None, "one trace, which starts at its own o1; default: a Ricker that peaks at time 0"
    )


@program(writes="gather.rsf", leading="source comp sz rz free nx dx nt dt freq")
def main(
    run: Run, par: Parameters, geometry: Geometry, options: ModelOptions, noise: NoiseOptions
) -> None:
    model = read_model(par.model)
    wavelet = read_wavelet(run.open(par.wavelet)) if par.wavelet else None
    receivers, axes = geometry.receivers(run, model, options.wave == "plane")
    modeller = Modeller(model, receivers, options, wavelet, progress=progress)
    traces = modeller.traces(model)[0].swapaxes(0, 1).astype(np.float32)
    out = run.output([Axis(modeller.record.nt, 0, modeller.record.dt, "Time", "s"), *axes])
    out.write(next(noise.copies(traces)))


if __name__ == "__main__":
    main()
