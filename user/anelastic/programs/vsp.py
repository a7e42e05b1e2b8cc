"""The files that sfqvsp reads beside its data, and those that it writes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from anelastic.cli.gathers import FlagCount, check_index
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.gathers import note_header_unit
from anelastic.formats.rsf_header import Axis
from anelastic.formats.table import TableWriter
from anelastic.formats.vsp import VspStream, header_depths, read_monitor, read_picks
from anelastic.methods.vsp.recording import Recording
from anelastic.methods.vsp.result import Estimate
from anelastic.methods.vsp.tables import Table, as_intrinsic
from anelastic.options import InputPath, Options, OutputPath, option
from anelastic.plot import check_figure_name


@dataclass(frozen=True, kw_only=True)
class Sources(Options):
    topic = "input"

    depth: InputPath | None = option(None, "depths, a value a trace; else from tfile= or axis 2")
    tfile: InputPath | None = option(None, "trace headers; depth is from selev down to gelev")
    components: bool | None = option(
        None, "axis 3 holds components, to be combined; default: y if label3 says so"
    )
    pick: InputPath | None = option(None, "first breaks, a value a trace; default: picked", "s")
    monitor: InputPath | None = option(None, "a trace a level, recorded near a source that changes")
    shot: InputPath | None = option(None, "shot numbers, a value a trace; default: fldr of tfile=")
    model: InputPath | None = option(None, "a finely layered model from the log, for intrinsic Q")

    def open(self, run: Run) -> tuple[VspStream, Iterator[Recording]]:
        data, depths = run.stdin, None
        if self.depth:
            depths = run.open(self.depth).holding("length").read_all().ravel()
        elif self.tfile:
            note_header_unit(data)
            depths = header_depths(run.open(self.tfile))
        tfile = run.open(self.tfile) if self.tfile else None
        stream = VspStream(data, depths, self.components, tfile)
        picks = stream.spread(self.pick, read_picks(run.open(self.pick))) if self.pick else None
        monitor = read_monitor(run.open(self.monitor)) if self.monitor else None
        sources = stream.spread("monitor=", monitor.traces) if monitor else np.empty(0)
        shots = None
        if self.shot:
            shots = stream.spread("shot=", run.open(self.shot).read_all().ravel())
        elif self.tfile:
            shots = stream.header_shots(run.open(self.tfile))
        return stream, (
            Recording(
                components,
                None if picks is None else picks[index],
                monitor
                and replace(monitor, traces=sources[index], positions=np.zeros(stream.fold)),
                None if shots is None else shots[index],
            )
            for index, components in enumerate(stream)
        )


@dataclass(frozen=True, kw_only=True)
class Reports(Options):
    profile: OutputPath | None = option(None, "table of regularised 1/Q from level to level")
    intrinsic: OutputPath | None = option(
        None, "with model=: a table whose invq is the intrinsic one, as sfqfilter needs it"
    )
    levels: OutputPath | None = option(None, "table of each level's first break and loss t*")
    plot: OutputPath | None = option(None, "a page on which to judge the estimate, PNG or PDF")
    show: int = option(0, "the VSP to plot, counted from 0", at_least=0)

    def check(self) -> None:
        check_figure_name(self.plot)
        named = [path for path in (self.profile, self.intrinsic, self.levels) if path]
        if len(set(named)) < len(named):
            raise InputError("profile=, intrinsic= and levels= need a file each")

    def write(self, run: Run, results: Iterable[Estimate], stream: VspStream) -> None:
        check_index("show", self.show, stream.count)
        flags = FlagCount(run, "intervals")
        # One VSP has a row for each usable level; several must all have the same number.
        rows = stream.fold if stream.count > 1 else 1
        writers: dict[str | None, TableWriter] = {}

        def write(path: str | None, columns: Table, label: str) -> None:
            if path not in writers:
                axes = [Axis(len(columns["flag"]), label=label), *stream.axes]
                writers[path] = run.table(list(columns), axes, path)
            writers[path].write(columns)

        for index, result in enumerate(results):
            if self.profile:
                write(self.profile, result.profile(rows), "Interval")
            if self.intrinsic:
                write(self.intrinsic, as_intrinsic(result.intervals), "Interval")
            if self.levels:
                write(self.levels, result.levels(rows), "Level")
            if self.plot and index == self.show:
                from anelastic.plot.vsp import draw_estimate

                draw_estimate(result, run.file(self.plot))
            write(None, result.intervals, "Interval")
            flags.add(result.intervals["flag"])
        flags.report()
