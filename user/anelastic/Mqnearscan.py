"""Error surfaces of one near-surface layer, over a grid of Qp and Qs.

The other layers keep the model's Q, or 1000 where it has none. The result is a table with Qp along
axis 2 and Qs along axis 3, and the errors p, s and both of the P curves, the S curves and their
sum. For the surface that waves= names, the header keys qp and qs hold its minimum, and qp_tied
and qs_tied the point at which its valley meets Qp = ratio·Qs.

Example:
    sfqnearscan < shot.rsf model=model.txt wavelet=wavelet.rsf layer=1 plot=scan.png > scan.rsf
"""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.rsf_header import Axis
from anelastic.methods.near.options import ScanOptions
from anelastic.methods.near.published import scan_layer, with_weak_loss
from anelastic.options import option
from anelastic.programs.near import ShotFiles, scan_mapper
from anelastic.survey.parallel import ParallelOptions


@dataclass(frozen=True, kw_only=True)
class Parameters(ScanOptions):
    layer: int = option(1, "the layer to scan, counted from 1", at_least=1)


@program(reads="shot.rsf", writes="scan.rsf", leading="wavelet sz layer plot")
def main(run: Run, files: ShotFiles, par: Parameters, parallel: ParallelOptions) -> None:
    matching = files.matching(run, par)
    model = with_weak_loss(matching.model)
    if par.layer > len(model):
        raise InputError(f"layer={par.layer}, but the model has {len(model)} layers")
    surfaces = scan_layer(matching, model, par.layer - 1, par, scan_mapper(parallel))
    if files.plot:
        from anelastic.plot.near_scan import draw_scan

        draw_scan(run.file(files.plot), f"Layer {par.layer}", surfaces, par.ratio)
    chosen, grid = surfaces[par.waves], par.grid
    found = (*chosen.minimum, *chosen.intersection(par.ratio))
    keys = dict(zip(("qp", "qs", "qp_tied", "qs_tied"), map(float, found), strict=True))
    columns = dict(zip(("qp", "qs"), np.meshgrid(grid, grid), strict=True))
    columns |= {name: each.errors for name, each in surfaces.items()}
    axes = [Axis(par.nq, grid[0], grid[1] - grid[0], label) for label in ("Qp", "Qs")]
    run.table(list(columns), axes, keys=keys).write(columns)


if __name__ == "__main__":
    main()
