"""What sfqazimuth shares with its separate steps: the picks that go in, and the tables that come out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import FlagCount
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.gathers import GatherStream
from anelastic.formats.rsf_header import Axis
from anelastic.formats.table import TableWriter
from anelastic.gather import Array, Gather
from anelastic.methods.azimuth.event import check_reference
from anelastic.methods.azimuth.pairs import LCURVE_COLUMNS, PAIR_COLUMNS
from anelastic.methods.azimuth.result import FIT_COLUMNS, LAST_COLUMNS, SECTOR_COLUMNS, Superbin
from anelastic.methods.azimuth.sectors import InversionOptions
from anelastic.options import InputPath, Options, OutputPath, option, required
from anelastic.plot import check_figure_name
from anelastic.programs.picks import per_gather
from anelastic.programs.survey import SurveyInput
from anelastic.survey.survey import Survey


@dataclass(frozen=True, kw_only=True)
class EventInput(SurveyInput):
    azimuth: InputPath | None = option(
        None, "azimuths from source to receiver, a value a trace; else from tfile=", "degrees"
    )
    t0: InputPath = required(
        "zero-offset time of the reflection: a number, or a file with a value a gather", "s"
    )
    vnmo: InputPath = required(
        "fast NMO velocity: a number, or a file with a value a gather or a function of time",
        "length/s",
    )
    vslow: InputPath | None = option(
        None, "slow NMO velocity, a number or a file; default: vnmo", "length/s"
    )
    vazimuth: InputPath | None = option(
        None, "direction of the fast NMO velocity, a number or a file", "degrees"
    )

    def check(self) -> None:
        if not (self.azimuth or self.tfile):
            raise InputError("azimuth= or tfile= is needed, to give each trace's azimuth")
        if self.vslow and self.vslow != self.vnmo and not self.vazimuth:
            raise InputError("vslow= needs vazimuth=, the direction of the fast velocity")

    @contextmanager
    def superbins(self, run: Run, supergather: Sequence[int]) -> Iterator[tuple[Survey, Array]]:
        """The survey, and its picks with a row a gather."""
        with self.survey(run, supergather, azimuth=self.azimuth) as survey:
            count = survey.layout.count
            t0 = per_gather(run, "t0", self.t0, count)
            texts = {
                "vnmo": self.vnmo,
                "vslow": self.vslow or self.vnmo,
                "vazimuth": self.vazimuth or "0",
            }
            others = [per_gather(run, name, text, count, t0) for name, text in texts.items()]
            yield survey, np.column_stack([t0, *others, *self._reference(run, count)])

    def _reference(self, run: Run, count: int) -> list[Array]:
        return []


@dataclass(frozen=True, kw_only=True)
class SuperbinInput(EventInput):
    tref: InputPath | None = option(
        None,
        "zero-offset time of a shallower reflection, which cancels the stations; a number or a file",
        "s",
    )
    vref: InputPath | None = option(
        None, "NMO velocity of the reflection at tref, a number or a file", "length/s"
    )

    def check(self) -> None:
        EventInput.check(self)
        check_reference(self.tref, self.vref)

    def _reference(self, run: Run, count: int) -> list[Array]:
        if not (self.tref and self.vref):
            return []
        tref = per_gather(run, "tref", self.tref, count)
        return [tref, per_gather(run, "vref", self.vref, count, tref)]


@dataclass(frozen=True, kw_only=True)
class ElasticFile(Options):
    elastic: InputPath | None = option(
        None, "a gather modelled from a well log with no Q, whose thin-layer loss is removed"
    )

    def read(self, run: Run) -> Gather | None:
        if not self.elastic:
            return None
        gathers = GatherStream(run.open(self.elastic))
        if gathers.count > 1:
            raise InputError(f"{self.elastic} holds {gathers.count} gathers, but one is needed")
        return next(iter(gathers))


@dataclass(frozen=True, kw_only=True)
class Reports(Options):
    fit: OutputPath | None = option(None, "table of the fit over azimuth, a row a superbin")
    map: OutputPath | None = option(
        None, "a map of each superbin's direction of strongest loss, PNG or PDF"
    )
    plot: OutputPath | None = option(None, "a page on which to judge one superbin, PNG or PDF")
    pairs: OutputPath | None = option(
        None, "table of the pairs of traces of superbin show=, with method=tikhonov or pairs"
    )
    lcurve: OutputPath | None = option(
        None, "table of λ, misfit, roughness and the χ² limit in each sector, with method=tikhonov"
    )
    show: int = option(0, "the superbin for plot=, pairs= and lcurve=, counted from 0", at_least=0)

    def check(self) -> None:
        check_figure_name(self.plot)
        check_figure_name(self.map)

    def check_with(self, options: InversionOptions) -> None:
        if self.pairs and options.method == "joint":
            raise InputError("pairs= needs method=tikhonov or method=pairs")
        if self.lcurve and options.method != "tikhonov":
            raise InputError("lcurve= needs method=tikhonov")

    def write(
        self,
        run: Run,
        blocks: Iterable[Mapping[str, Array]],
        options: InversionOptions,
        gathers: Sequence[Axis],
        locations: Sequence[str] = (),
        keys: Mapping[str, object] | None = None,
    ) -> None:
        """`blocks` hold the arrays of `tabulate` with a first axis of superbins, and "location"."""
        ranges = [Axis(len(options.offset_ranges), label="Range")] if options.ranges else []
        step = options.step or options.sector
        around = Axis(len(options.centres), options.azimuth0, step, "Azimuth", "degrees")
        wanted = {"fit": (FIT_COLUMNS, [], self.fit), "sectors": (SECTOR_COLUMNS, [around], None)}
        counts = {"fit": FlagCount(run, "fits"), "sectors": FlagCount(run, "sectors")}
        writers: dict[str, TableWriter] = {}
        ticks: list[dict[str, Array]] = []
        for block in blocks:
            for name, (names, first, path) in wanted.items():
                columns = dict(zip(names, np.moveaxis(block[name], -1, 0), strict=True))
                for index, place in enumerate(locations):
                    columns[place] = block["location"][:, index].reshape(
                        -1, *[1] * (1 + len(first))
                    )
                columns |= {each: columns.pop(each) for each in LAST_COLUMNS if each in columns}
                for flag in columns["flag"].ravel():
                    counts[name].add(flag)
                if name == "fit" and self.map:
                    ticks.append(_ticks(columns))
                if name == "fit" and not path:
                    continue
                # Opened only now, so that a refusal of the first superbin leaves nothing in a pipe.
                if name not in writers:
                    axes = [*first, *ranges, *gathers]
                    writers[name] = run.table(list(columns), axes, path, keys=keys)
                writers[name].write(columns)
        counts["sectors"].report()
        if self.fit or self.map:
            counts["fit"].report()
        if self.map:
            from anelastic.plot.azimuth_map import draw_directions

            draw_directions(_joined(ticks, ticks[0]), gathers, run.file(self.map))

    @property
    def shows_one(self) -> bool:
        return bool(self.plot or self.pairs or self.lcurve)

    def show_one(self, run: Run, superbin: Superbin, options: InversionOptions) -> None:
        results = superbin.inverted(options, keep_pairs=True)
        fits = [each for result in results for each in result.pairs]
        if self.pairs:
            run.write_table(_joined([each.columns for each in fits], PAIR_COLUMNS), self.pairs)
        if self.lcurve:
            tables = [each.lcurve_columns for each in fits]
            run.write_table(_joined(tables, LCURVE_COLUMNS), self.lcurve)
        if self.plot:
            from anelastic.plot.azimuth import draw_superbin

            draw_superbin(superbin, results, run.file(self.plot))


def _joined(tables: Sequence[Mapping[str, Array]], names: Iterable[str]) -> dict[str, Array]:
    """One row of NaN if there are no tables."""
    empty = [np.array([np.nan])]
    return {name: np.concatenate([each[name] for each in tables] or empty) for name in names}


def _ticks(columns: Mapping[str, Array]) -> dict[str, Array]:
    """What the map needs of each superbin's last range of offsets."""
    names = ("azimuth_max", "invq_min", "invq_max", "flag", "x", "y")
    return {name: columns[name][:, -1].astype(np.float32) for name in names if name in columns}
