"""A superbin on its way through the three steps, and the tables that it ends in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from anelastic.flags import Flag, Unmeasurable
from anelastic.gather import Array, Gather
from anelastic.methods.azimuth.event import Picks, WindowOptions
from anelastic.methods.azimuth.losses import Losses, LossOptions, measure_losses
from anelastic.methods.azimuth.published import plain_spectra
from anelastic.methods.azimuth.sectors import InversionOptions, Row, Sectors, invert_sectors
from anelastic.methods.azimuth.windows import Windows, cut_windows
from anelastic.options import Recipe, option

_SHARED = ("traces", "offset_min", "offset_max", "angle", "removed")
SECTOR_COLUMNS = ("azimuth", "invq", "invq_err", "q", "flag", *_SHARED, "pair_err", "lambda")
# These follow the columns of location, which keep their released places.
LAST_COLUMNS = ("swing", "swing_err", "weathered")
FIT_COLUMNS = (
    *("azimuth_max", "azimuth_err", "invq_min", "invq_min_err", "invq_max", "invq_max_err"),
    *(
        "pvalue",
        "pvalue_level",
        "invq",
        "invq_err",
        "flag",
        "fmin",
        "fmax",
        "t0",
        "vnmo",
        "vslow",
        "vazimuth",
    ),
    *_SHARED,
    "clutter",
    *LAST_COLUMNS,
)


@dataclass(frozen=True, kw_only=True)
class AzimuthOptions(WindowOptions, LossOptions, InversionOptions):
    recipe: Recipe = option(
        "default",
        "paper gives Vasconcelos and Jenner's Hann window, plain ratios and regularised median",
    )

    def check(self) -> None:
        LossOptions.check(self)
        InversionOptions.check(self)

    def with_recipe(self) -> Self:
        if self.recipe != "paper":
            return self
        method = "tikhonov" if self.method == "joint" else self.method
        return replace(self, noise="before", method=method)


@dataclass(frozen=True)
class Superbin:
    """A step that fails sets `flag`, and the later ones pass it on."""

    flag: Flag = Flag.GOOD
    windows: Windows | None = None
    losses: Losses | None = None

    def cut(self, gather: Gather, azimuths: Array, picks: Picks, options: WindowOptions) -> Self:
        return self._with("windows", cut_windows, gather, azimuths, picks, options)

    def measured(self, options: LossOptions, elastic: Gather | None) -> Self:
        return self._with("losses", _measure, self.windows, options, elastic)

    def inverted(self, options: InversionOptions, keep_pairs: bool = False) -> list[Sectors]:
        """One result for each range of offsets."""
        return [
            invert_sectors(self.losses.between(*edges), options, keep_pairs)
            if self.losses
            else Sectors.failed(self.flag, options)
            for edges in options.offset_ranges
        ]

    def _with(self, name: str, step: Callable[..., Any], *arguments: Any) -> Self:
        try:
            return self if self.flag else replace(self, **{name: step(*arguments)})
        except Unmeasurable as error:
            return replace(self, flag=error.flag)


def _measure(windows: Windows, options: LossOptions, elastic: Gather | None) -> Losses:
    losses = measure_losses(windows, options, elastic)
    if isinstance(options, AzimuthOptions) and options.recipe == "paper":
        return replace(losses, published=plain_spectra(windows, losses, options, options.length))
    return losses


def tabulate(results: Sequence[Sectors]) -> dict[str, Array]:
    """ "sectors", of shape (range, sector, column), and "fit", of shape (range, column)."""

    def values(row: Row, names: Sequence[str]) -> list[float]:
        return [float(row.get(name, np.nan)) for name in names]

    return {
        "sectors": np.array(
            [[values(row, SECTOR_COLUMNS) for row in each.rows] for each in results]
        ),
        "fit": np.array([values(each.fit, FIT_COLUMNS) for each in results]),
    }
