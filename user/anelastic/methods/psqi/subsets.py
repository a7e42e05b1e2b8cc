"""The same inversion on parts of a surface: sectors of rows, and bands of frequency."""

from dataclasses import replace

import numpy as np

from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.psqi.inversion import FitOptions
from anelastic.methods.psqi.result import Estimate

SECTOR_COLUMNS = ("pmin", "pmax", "invq", "invq_err", "q", "flag")
SCAN_COLUMNS = ("fmin", "fmax", "invq", "invq_err", "q", "flag")


def by_sector(result: Estimate, count: int, options: FitOptions) -> dict[str, Array]:
    """1/Q of the picked pair in `count` equal ranges of slowness; the train has no slownesses."""
    if result.surface is None:
        return _unmeasured(SECTOR_COLUMNS, count, result.flag)
    positions = result.surface.positions
    edges = np.linspace(positions.min(), positions.max(), count + 1)
    sector = np.digitize(positions, edges[1:-1])[:, None]
    pair = replace(result, background=None)
    rows = [(*edges[i : i + 2], *_part(pair, sector == i, options)) for i in range(count)]
    return dict(zip(SECTOR_COLUMNS, np.transpose(rows), strict=True))


def by_band(result: Estimate, count: int, share: float, options: FitOptions) -> dict[str, Array]:
    """1/Q as each limit moves in by up to `share` of the band (Reine's Figure 6); fmin runs fastest."""
    if result.surface is None:
        return _unmeasured(SCAN_COLUMNS, count**2, result.flag)
    lowest, highest = result.surface.band
    steps = np.linspace(0, share, count) * (highest - lowest)
    frequencies, slack = result.surface.frequencies, 1e-5 * highest

    def row(low: float, high: float) -> tuple[float, ...]:
        narrowed = replace(
            result, background=result.background and result.background.within(low, high)
        )
        return (
            low,
            high,
            *_part(narrowed, (frequencies > low - slack) & (frequencies < high + slack), options),
        )

    rows = [row(low, high) for high in highest - steps[::-1] for low in lowest + steps]
    return dict(zip(SCAN_COLUMNS, np.transpose(rows), strict=True))


def _part(result: Estimate, keep: Array, options: FitOptions) -> tuple[float, ...]:
    """invq, invq_err, q and flag from the cells where `keep` is true."""
    surface = result.surface and replace(result.surface, weights=result.surface.weights * keep)
    row = replace(result, notes={}, surface=surface, fit=None).inverted(options).row
    return tuple(row[name] for name in SECTOR_COLUMNS[2:])


def _unmeasured(names: tuple[str, ...], count: int, flag: Flag) -> dict[str, Array]:
    return {name: np.full(count, flag if name == "flag" else np.nan) for name in names}
