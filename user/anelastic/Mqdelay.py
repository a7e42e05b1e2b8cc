"""Velocity at each frequency from ridge picks, by Innanen's equation 9.

The result has a row a frequency and trace: freq, delay, velocity (distance over delay), dist and
flag. A ridge follows the group delay, and loss pulls it earlier still, so this velocity is above
the phase velocity. sfqdisp has no such bias.

Example:
    sfqgabor < record.rsf | sfqridge | sfqdelay pilot=departures.rsf offset=500 > c.rsf
"""

import math
from dataclasses import dataclass

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.table import column_indexes, load_table
from anelastic.methods.dispersion.published import equation_9
from anelastic.methods.dispersion.ridge import resample
from anelastic.options import InputPath, Options, required
from anelastic.programs.vibroseis import Distances


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    pilot: InputPath = required("the picks of the pilot, from sfqridge")


@program(reads="picks.rsf", writes="velocity.rsf")
def main(run: Run, par: Parameters, distances: Distances) -> None:
    source, reference = run.stdin, run.open(par.pilot)
    arrivals, departures = load_table(source), load_table(reference)
    for table in (arrivals, departures):
        column_indexes(list(table), ["freq", "time", "amplitude"])
    for key in ("sigma", "method"):
        if source.header.text(key) != reference.header.text(key):
            raise InputError(f"the record and {par.pilot} were picked with different {key}=")
    if len(reference.axes) > 2:
        raise InputError(f"{par.pilot} holds the picks of several traces, but a pilot is one")
    gathers = math.prod(axis.n for axis in source.axes[3:])
    dist = distances.read(run, source.header.axis(3), gathers).reshape(-1, 1)
    arrivals = {name: values.reshape(len(dist), -1) for name, values in arrivals.items()}
    frequencies = arrivals["freq"][0]
    found = equation_9(resample(departures, departures["freq"], frequencies), arrivals, dist)
    if np.isnan(found["velocity"]).all():
        raise InputError(
            "no frequency arrives after it departs: the pilot does not match the record"
        )
    columns = {"freq": frequencies, "dist": dist, **found}
    run.table(["freq", "delay", "velocity", "dist", "flag"], source.axes[1:]).write(columns)


if __name__ == "__main__":
    main()
