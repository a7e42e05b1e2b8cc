"""The same inversion on parts of a surface: sectors of rows, and bands of frequency."""

from dataclasses import replace

import numpy as np

from anelastic.estimate.ratio.inversion import FitOptions, invert
from anelastic.estimate.ratio.surface import Surface
from anelastic.flags import Flag, Unmeasurable, quality_factor
from anelastic.gather import Array

SECTOR_COLUMNS = ("pmin", "pmax", "invq", "invq_err", "q", "flag")
SCAN_COLUMNS = ("fmin", "fmax", "invq", "invq_err", "q", "flag")


def invert_part(surface: Surface, keep: Array, options: FitOptions) -> tuple[float, ...]:
    """invq, invq_err, q and flag from the cells where `keep` is true."""
    try:
        fit = invert(replace(surface, weights=surface.weights * keep), options)
    except Unmeasurable as problem:
        return np.nan, np.nan, np.nan, problem.flag
    return fit.invq, fit.invq_err, quality_factor(fit.invq), fit.flag


def by_sector(
    surface: Surface | None, count: int, options: FitOptions, flag: Flag
) -> dict[str, Array]:
    """1/Q in `count` equal ranges of slowness; without a surface, NaN and the gather's `flag`."""
    if surface is None:
        return _unmeasured(SECTOR_COLUMNS, count, flag)
    edges = np.linspace(surface.positions.min(), surface.positions.max(), count + 1)
    sector = np.digitize(surface.positions, edges[1:-1])[:, None]
    rows = [(*edges[i : i + 2], *invert_part(surface, sector == i, options)) for i in range(count)]
    return dict(zip(SECTOR_COLUMNS, np.transpose(rows), strict=True))


def by_band(
    surface: Surface | None, count: int, share: float, options: FitOptions, flag: Flag
) -> dict[str, Array]:
    """1/Q as each limit moves in by up to `share` of the band (Reine's Figure 6); fmin runs fastest."""
    if surface is None:
        return _unmeasured(SCAN_COLUMNS, count**2, flag)
    lowest, highest = surface.band
    steps = np.linspace(0, share, count) * (highest - lowest)
    frequencies, slack = surface.frequencies, 1e-5 * highest
    rows = [
        (
            low,
            high,
            *invert_part(
                surface, (frequencies > low - slack) & (frequencies < high + slack), options
            ),
        )
        for high in highest - steps[::-1]
        for low in lowest + steps
    ]
    return dict(zip(SCAN_COLUMNS, np.transpose(rows), strict=True))


def _unmeasured(names: tuple[str, ...], count: int, flag: Flag) -> dict[str, Array]:
    return {name: np.full(count, flag if name == "flag" else np.nan) for name in names}
