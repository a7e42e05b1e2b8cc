"""What sfqmap and sfqdiff write besides a table: a volume in time, and a count of flags."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from anelastic.cli.gathers import FlagCount
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.qtable import TableOptions, interval_times, table_field
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.methods.maps.columns import Table
from anelastic.options import option
from anelastic.programs.qvolume import cell_edges, regular_axis, write_volume


@dataclass(frozen=True, kw_only=True)
class VolumeOptions(TableOptions):
    topic = "volumes"

    to: Literal["table", "q", "invq", "error"] = option(
        "table", "what to write: the table, or a volume in time of Q, 1/Q or the error of 1/Q"
    )
    nt: int | None = option(
        None, "time samples of a volume; default: to the last interval", at_least=1
    )
    dt: float = option(0.004, "sample interval of a volume", "s", above=0, at_most=0.25)

    def end_of(self, table: Table) -> float:
        """The last interval's bottom, s. A table that cannot become a volume is refused."""
        if "invq" not in table:
            raise InputError(f"to={self.to} needs the column invq")
        return float(np.nanmax(interval_times(table, "the input", self.oneway)[1], initial=0))

    def write(self, run: Run, table: Table, axes: Sequence[Axis]) -> None:
        end = self.end_of(table)
        options: TableOptions = self
        if self.to == "error":
            # A background is given, not measured; the largest Q there is stands for no error.
            table = {**table, "invq": np.minimum(table["invq_err"], 1)}
            options = replace(self, background=self.background and sys.float_info.max)
        field = table_field("the input", table, axes, options)
        time = regular_axis(end, self.nt, self.dt, "Time", "s")
        label = {"q": "Q", "invq": "1/Q", "error": "Error of 1/Q"}[self.to]
        edges = cell_edges(time)
        write_volume(run, [time, *field.axes], lambda at: field.at(at).means(edges), label)


def report_flags(run: Run, flags: Array) -> None:
    count = FlagCount(run, "rows")
    count.add(flags)
    count.report()
