"""The tables and the figure that sfqpsqi and sfqinvert write."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anelastic.cli.gathers import FlagCount
from anelastic.cli.run import Run
from anelastic.formats.rsf_header import Axis
from anelastic.formats.table import TableWriter
from anelastic.formats.wavelet import read_wavelet
from anelastic.gather import Array
from anelastic.methods.psqi.inversion import ERROR_COLUMNS, FitOptions
from anelastic.methods.psqi.result import AVA_COLUMNS, COLUMNS, Estimate
from anelastic.methods.psqi.subsets import SECTOR_COLUMNS, by_sector
from anelastic.modeling.wavelets import Wavelet
from anelastic.options import InputPath, Options, OutputPath, option
from anelastic.plot import check_figure_name

_COLUMNS = (*COLUMNS, "interval", *ERROR_COLUMNS)


@dataclass(frozen=True)
class Tabulator:
    """The numbers that are written for one estimate. A count of 0 leaves that table out."""

    options: FitOptions
    ava_rows: int
    sectors: int

    def __call__(self, result: Estimate, interval: int = 0) -> dict[str, Array]:
        row = result.row
        arrays = {"row": np.array([(row | {"interval": interval + 1})[name] for name in _COLUMNS])}
        if self.ava_rows:
            arrays["ava"] = np.column_stack(list(result.ava(self.ava_rows).values()))
        if self.sectors:
            sectors = by_sector(result, self.sectors, self.options)
            arrays["sectors"] = np.column_stack(list(sectors.values()))
        return arrays


@dataclass(frozen=True, kw_only=True)
class KnownSource(Options):
    wavelet: InputPath | None = option(
        None,
        "with recipe=paper: the source's far-field pulse, as the reference; "
        "1/Q is then the mean from the surface to t2",
    )

    def read(self, run: Run) -> Wavelet | None:
        return read_wavelet(run.open(self.wavelet)) if self.wavelet else None


@dataclass(frozen=True, kw_only=True)
class Reports(Options):
    ava: OutputPath | None = option(
        None, "table of the intercepts, a row a slowness: p angle delay intercept"
    )
    sectors: OutputPath | None = option(None, "table of 1/Q in sectors of slowness")
    nsector: int = option(3, "number of sectors of slowness in sectors=", at_least=1, at_most=48)
    plot: OutputPath | None = option(None, "a page on which to judge the estimate, PNG or PDF")
    show: int = option(0, "the row of the result to plot, counted from 0", at_least=0)

    def check(self) -> None:
        check_figure_name(self.plot)

    def tabulator(self, options: FitOptions, rows: int) -> Tabulator:
        return Tabulator(options, rows if self.ava else 0, self.nsector if self.sectors else 0)

    def write(
        self,
        run: Run,
        blocks: Iterable[Mapping[str, Array]],
        axes: Sequence[Axis],
        locations: Sequence[str] = (),
        keys: Mapping[str, object] | None = None,
    ) -> None:
        """`blocks` hold a `Tabulator`'s arrays, of shape (gather, interval, …), and "location"."""
        for output in filter(None, (self.ava, self.sectors, self.plot)):
            run.staging.check_writable(Path(output))
        flags = FlagCount(run, "estimates")
        writers: dict[str, tuple[Sequence[str], TableWriter]] = {}
        for block in blocks:
            rows = block["row"]
            if locations:
                rows = np.concatenate(
                    [rows, np.repeat(block["location"][:, None], rows.shape[1], axis=1)], axis=2
                )
            # Opened only now, so that a refusal of the first gather leaves nothing in a pipe.
            if not writers:
                for name, path, columns in (
                    ("ava", self.ava, AVA_COLUMNS),
                    ("sectors", self.sectors, SECTOR_COLUMNS),
                ):
                    if path:
                        writers[name] = (
                            columns,
                            run.table(
                                columns, [Axis(block[name].shape[2], label="Row"), *axes], path
                            ),
                        )
                # Released columns keep their places, so the later ones come last.
                names = (*COLUMNS, "interval", *locations, *ERROR_COLUMNS)
                writers["row"] = (*_COLUMNS, *locations), run.table(names, axes, keys=keys)
            for name, (held, writer) in writers.items():
                writer.write(
                    dict(
                        zip(
                            held,
                            np.moveaxis(rows if name == "row" else block[name], -1, 0),
                            strict=True,
                        )
                    )
                )
            flags.add(rows[..., COLUMNS.index("flag")])
        flags.report()

    def draw(self, run: Run, result: Estimate, options: FitOptions) -> None:
        from anelastic.plot.psqi import draw_estimate

        draw_estimate(result, options, run.file(str(self.plot)))
