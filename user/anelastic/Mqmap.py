"""Smooth a table of estimates into a map, or turn it into a volume in time.

Each estimate becomes an error-weighted mean of its neighbours. Its error includes what the
smoothing smears, and the part of the rows' errors that neighbours share. Rows with a flag other
than 1 and 2 are filled in, and get flag 16384. The table and the volumes of Q and 1/Q can all be
given to sfqfilter.

Example:
    sfqmap < q.rsf plot=map.png > map.rsf
    sfqmap < q.rsf to=q nt=1000 dt=0.002 background=120 > volume.rsf
"""

from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import check_index
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import warn
from anelastic.formats.map_tables import layers_and_grid, supergather_of
from anelastic.formats.table import load_table
from anelastic.methods.maps.table import MapOptions, smooth_table
from anelastic.options import Options, OutputPath, option
from anelastic.plot import check_figure_name
from anelastic.programs import maps


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    plot: OutputPath | None = option(None, "a page on which to judge the map, PNG or PDF")
    show: int = option(0, "the interval to plot, counted from 0", at_least=0)

    def check(self) -> None:
        check_figure_name(self.plot)


@program(reads="q.rsf", writes="map.rsf", leading="smooth plot to")
def main(run: Run, par: Parameters, options: MapOptions, volume: maps.VolumeOptions) -> None:
    table, axes = load_table(run.stdin), run.stdin.axes[1:]
    if run.stdin.header.text("smoothed"):
        warn("the input is already smoothed, so the new errors do not hold; give the raw table")
    count, grid = layers_and_grid(table, axes)
    check_index("show", par.show, count)
    if volume.to != "table":
        volume.end_of(table)
    layers = smooth_table(table, count, grid, supergather_of(run.stdin), options)
    smoothed = {
        name: np.stack([layer.columns[name] for layer in layers], axis=1).ravel()
        for name in layers[0].columns
    }
    if par.plot:
        from anelastic.plot.maps import draw_smoothing

        draw_smoothing(layers[par.show], grid, run.file(par.plot))
    if volume.to == "table":
        used = (layer.map.lengths[::-1] if layer.map else (np.nan,) for layer in layers)
        lengths = ";".join(",".join(f"{each:.3g}" for each in axis) for axis in used)
        run.table(list(smoothed), axes, keys={"smoothed": lengths}).write(smoothed)
    else:
        volume.write(run, smoothed, axes)
    maps.report_flags(run, smoothed["flag"])


if __name__ == "__main__":
    main()
