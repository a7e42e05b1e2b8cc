"""Interval SS and PP times of a target, by PP + PS = SS and velocity-independent layer stripping.

This is the kinematic step of sfqstrip alone: it needs the four events' times but no traces. The
result has a row a slowness p, with the time and offset of the SS ray in the target and those of
the PP ray, time_p and offset_p. Axis 1 of the times is offset, and axis 2 counts gathers or shots.

Example:
    sfqss pptop=a.rsf ppbot=b.rsf pstop=c.rsf psbot=d.rsf | sfqplot x=offset y=time > ss.png
"""

import math
from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import HalfOffsets
from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.gathers import offset_factor
from anelastic.formats.rsf_header import Axis
from anelastic.methods.strip.kinematics import KinematicOptions, picked, trace_fans
from anelastic.methods.strip.rays import RAY_COLUMNS, Picks
from anelastic.options import InputPath, option
from anelastic.programs.strip import LineOptions, PickFiles, grouped, per_trace


@dataclass(frozen=True, kw_only=True)
class Parameters(HalfOffsets):
    offset: InputPath | None = option(None, "offsets, a value a trace; else from axis 1")


@program(writes="ss.rsf")
def main(
    run: Run, picks: PickFiles, par: Parameters, line: LineOptions, options: KinematicOptions
) -> None:
    files = picks.open(run)
    gathers = files["pptop"].axes[1:]
    count = math.prod(axis.n for axis in gathers)
    sources = line.sources(run, gathers)
    positions = np.zeros(count) if sources is None else sources
    shots: list[dict[str, Picks]] = [{} for _ in positions]
    for name, file in files.items():
        axis = file.axes[0]
        if not par.offset and (axis.label.lower() == "trace" or not file.header.text("d1")):
            raise InputError(f"axis 1 of {file.source} only counts the traces; give offset=")
        factor = offset_factor(par.half, None if par.offset else axis)
        even = [axis.values] * count
        offsets = per_trace(run.open(par.offset), axis.n, count, "length") if par.offset else even
        for shot, offset, times, source in zip(
            shots, offsets, per_trace(file, axis.n, count), positions, strict=True
        ):
            shot[name] = picked(factor * offset, times, float(source))
    groups = grouped(shots, sources is not None)
    fans = [fan for group in groups for fan in trace_fans(group, positions, options)]
    if missed := sum(not fan.is_recorded.any() for fan in fans):
        run.warn(f"{missed} of {count} gathers have too few picks for any ray, and get NaN")
    table = run.table(RAY_COLUMNS, [Axis(options.rows, label="Row"), *gathers])
    for fan in fans:
        table.write(fan.sampled(options.rows))


if __name__ == "__main__":
    main()
