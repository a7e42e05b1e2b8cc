"""What sfqpsqi shares with its separate steps: the picks that go in and the tables that come out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from anelastic.cli.gathers import FlagCount, check_index
from anelastic.cli.run import Run
from anelastic.estimate.psqi.horizons import HorizonOptions, Horizons
from anelastic.estimate.psqi.result import AVA_COLUMNS, COLUMNS, Estimate
from anelastic.estimate.ratio.inversion import FitOptions
from anelastic.estimate.ratio.subsets import SECTOR_COLUMNS, by_sector
from anelastic.formats.model import read_model
from anelastic.formats.rsf_header import Axis
from anelastic.options import InputPath, Options, OutputPath, option
from anelastic.plot import check_figure_name


@dataclass(frozen=True, kw_only=True)
class ModelFile(Options):
    model: InputPath | None = option(None, "a layered model, in place of the picks; see layers=")

    def horizons(self, picks: HorizonOptions) -> Horizons:
        return picks.horizons(read_model(self.model) if self.model else None)


@dataclass(frozen=True, kw_only=True)
class Reports(Options):
    ava: OutputPath | None = option(
        None, "table of the intercepts, a row a slowness: p angle delay intercept"
    )
    sectors: OutputPath | None = option(None, "table of 1/Q in sectors of slowness")
    nsector: int = option(3, "number of those sectors", at_least=1, at_most=48)
    plot: OutputPath | None = option(None, "a page on which to judge the estimate, PNG or PDF")
    show: int = option(0, "the gather to plot, counted from 0", at_least=0)

    def check(self) -> None:
        check_figure_name(self.plot)

    def write(
        self,
        run: Run,
        results: Iterable[Estimate],
        options: FitOptions,
        rows: int,
        gathers: Sequence[Axis],
    ) -> None:
        check_index("show", self.show, int(np.prod([axis.n for axis in gathers])))
        flags = FlagCount(run)
        ava = self.ava and run.table(AVA_COLUMNS, [Axis(rows, label="Row"), *gathers], self.ava)
        sectors = self.sectors and run.table(
            SECTOR_COLUMNS, [Axis(self.nsector, label="Sector"), *gathers], self.sectors
        )
        table = None
        for index, result in enumerate(results):
            # Opened only now, so that a refusal of the first gather leaves nothing in a pipe.
            table = table or run.table(COLUMNS, gathers)
            flags.add(result.flag)
            if ava:
                ava.write(result.ava(rows))
            if sectors:
                sectors.write(by_sector(result.surface, self.nsector, options, result.flag))
            if self.plot and index == self.show:
                from anelastic.plot.psqi import draw_estimate

                draw_estimate(result, options, run.file(self.plot))
            table.write(result.row)
        flags.report()
