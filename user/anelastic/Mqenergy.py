"""Energy along the P and S reflections and refractions of a near-surface model.

The result is a table with a row for each live trace along axis 2, and for the base of each layer
along axis 3. For each of p_refl, p_refr, s_refl and s_refr it holds the time of the curve in the
record (_time), the recorded energy in a window Wt wide, and the modelled energy (_model) for the
model's Q, or 1000 where it has none. Energies are relative to the largest of their shot, wave and
layer, and NaN where there is no such ray or the window is not wholly recorded.

Example:
    sfqenergy < shot.rsf model=model.txt wavelet=wavelet.rsf wt=0.1 plot=energy.png > energy.rsf
"""

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.rsf_header import Axis
from anelastic.methods.near.curves import PATHS, WAVES, count_interfaces
from anelastic.methods.near.options import MatchOptions
from anelastic.methods.near.published import with_weak_loss
from anelastic.programs.near import ShotFiles


@program(reads="shot.rsf", writes="energy.rsf", leading="wavelet sz plot")
def main(run: Run, files: ShotFiles, options: MatchOptions) -> None:
    matching = files.matching(run, options)
    layers, offsets = 1 + np.arange(count_interfaces(matching.model)), matching.recorded.positions
    modelled = matching.modelled_curves(with_weak_loss(matching.model))
    if files.plot:
        from anelastic.plot.near import draw_energy

        draw_energy(run.file(files.plot), matching, modelled)
    times = matching.field_times + matching.origins[:, None, None, None]
    columns = {"offset": offsets, "layer": layers[:, None], "trace": matching.channels}
    for wave, path in np.ndindex(len(WAVES), len(PATHS)):
        name = f"{WAVES[wave]}_{PATHS[path][:4]}"
        for suffix, values in (
            ("_time", times),
            ("", matching.recorded_curves),
            ("_model", modelled),
        ):
            columns[name + suffix] = values[:, wave, :, path].T
    axes = [Axis(len(offsets), label="Trace"), Axis(len(layers), 1, 1, "Layer")]
    run.table(list(columns), axes, keys={"wt": matching.wt}).write(columns)


if __name__ == "__main__":
    main()
