"""Smoothing every estimate of a result table, an interval at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.maps import columns
from anelastic.methods.maps.averages import Measurements
from anelastic.methods.maps.columns import Table, error_of
from anelastic.methods.maps.grid import Grid
from anelastic.methods.maps.scatter import outliers
from anelastic.methods.maps.smooth import Map, smooth
from anelastic.options import Options, option

# An error this far below the usual is taken for an accident, lest one row outweigh all others.
_LEAST_ERROR = 1e-2


@dataclass(frozen=True, kw_only=True)
class MapOptions(Options):
    length: tuple[float, ...] | None = option(
        None,
        "standard deviation of the smoothing Gaussian, for all axes or for each; 0 only fills; "
        "default: that which predicts best",
        "gathers",
        at_least=0,
        at_most=10**7,
        shown_as="smooth",
    )
    columns: tuple[str, ...] | None = option(
        None, "estimates to smooth; default: all that have a column <name>_err"
    )
    keep: int = option(
        0, "sum of the flags, besides 1 and 2, whose rows still count as measured", at_least=0
    )
    accuracy: float = option(
        0.0, "a further error that all rows share, as a fraction of the value", at_least=0
    )
    robust: bool = option(True, "leave out lone values five errors from their neighbours")


@dataclass(frozen=True)
class Smoothed:
    """One interval: its new `columns`, and what went into the estimate `name` and came out."""

    columns: dict[str, Array]
    name: str
    data: Measurements | None = None
    map: Map | None = None


def smooth_table(
    table: Table, intervals: int, grid: Grid, merged: Sequence[int], options: MapOptions
) -> list[Smoothed]:
    """`merged` is the size of the supergathers, along the line first."""
    names = columns.estimate_names(table, options.columns, "the input")
    if options.length and len(options.length) not in (1, len(grid.shape)):
        raise InputError(f"smooth= has {len(options.length)} values for {len(grid.shape)} axes")
    sizes = [max(int(size), 1) for size in grid.per_axis(merged)]
    layers = [
        _smooth_layer({n: v[k::intervals] for n, v in table.items()}, names, grid, sizes, options)
        for k in range(intervals)
    ]
    if not any(layer.map for layer in layers):
        seen = np.bitwise_or.reduce(columns.flags_of(table)[np.isfinite(table[layers[0].name])])
        hint = f"; keep={seen & ~columns.HONEST} would count the flagged ones"
        raise InputError(
            f"no row has a usable {layers[0].name} with an error above 0"
            + (hint if seen & ~(columns.HONEST | options.keep) else "")
        )
    return layers


def _smooth_layer(
    table: Table, names: Sequence[str], grid: Grid, merged: Sequence[int], options: MapOptions
) -> Smoothed:
    lead, flags = columns.leading(names), columns.flags_of(table)
    is_trusted = flags & ~(columns.HONEST | options.keep) == 0
    lengths = options.length and grid.per_axis(options.length * len(grid.shape))
    result = Smoothed({name: table[name] for name in columns.PLACES if name in table}, lead)
    new = result.columns
    new |= {name: _filled(table[name], grid) for name in columns.TIMES if name in table}
    for name in sorted(names, key=lambda name: name != lead):
        values, errors = table[name], table[error_of(name)]
        is_used = is_trusted & np.isfinite(values + errors) & (errors > 0)
        if not is_used.any():
            new[name] = new[error_of(name)] = np.full(len(values), np.nan)
            continue
        if columns.is_direction(name):
            new[name], new[error_of(name)] = _directions(
                name, table, is_used, grid, merged, lengths
            )
            continue
        data = _on_grid(values, errors, is_used, grid, merged, columns.random_share(table, name))
        is_outlier = outliers(data) if options.robust else np.zeros(grid.shape, bool)
        data = replace(data, weights=np.where(is_outlier, 0, data.weights))
        found = smooth(data, lengths or None)
        found = replace(found, errors=np.hypot(found.errors, options.accuracy * found.values))
        new[name], new[error_of(name)] = (
            a.ravel()[grid.cells] for a in (found.values, found.errors)
        )
        if name == lead:
            _warn_of_scatter(
                name, found.scatter, float(np.asarray(data.random)[data.is_known].mean())
            )
            result = replace(result, data=data, map=found)
            is_left_out = is_outlier.ravel()[grid.cells]
            new["flag"] = (
                np.where(is_used & ~is_left_out, flags & ~columns.HONEST, Flag.ASSUMED.value)
                | Flag.OUTLIER.value * is_left_out
                | columns.judge_rows(name, new[name], new[error_of(name)])
            )
    if "invq" in new:
        with np.errstate(divide="ignore"):
            new["q"] = 1 / new["invq"]
    new["flag"] = new.pop("flag", flags | Flag.NO_DATA.value)
    return result


def _on_grid(
    values: Array,
    errors: Array,
    is_used: Array,
    grid: Grid,
    merged: Sequence[int],
    random: Array | float = 1.0,
) -> Measurements:
    errors = np.maximum(errors, _LEAST_ERROR * np.median(errors[is_used]))
    weights = np.where(is_used, errors**-2.0, 0)
    totals = grid.total(weights)
    means, shares = (
        grid.total(weights * np.where(is_used, each, 0)) / np.where(totals > 0, totals, 1)
        for each in (values, random)
    )
    return Measurements(means, totals, merged, shares)


def _directions(
    name: str,
    table: Table,
    is_used: Array,
    grid: Grid,
    merged: Sequence[int],
    lengths: Sequence[float] | None,
) -> tuple[Array, Array]:
    """Azimuths are smoothed as vectors at twice the angle, so that 179° and 1° give 0°."""
    angles, errors = (np.radians(2 * table[each]) for each in (name, error_of(name)))
    angles = np.where(is_used, angles, 0)
    centre = np.angle(np.sum(np.exp(1j * angles[is_used]) / errors[is_used] ** 2))
    parts = []
    # Along the two diagonals of the mean direction, the parts carry equal shares of the error.
    for turn in (np.pi / 4, -np.pi / 4):
        data = _on_grid(np.cos(angles - centre - turn), errors / 2**0.5, is_used, grid, merged)
        parts.append(smooth(data, lengths or None))
    first, second = parts
    vectors = np.exp(1j * (centre + np.pi / 4)) * (first.values - 1j * second.values)
    spread = np.hypot(first.errors, second.errors) / np.maximum(np.abs(vectors), 1e-9)
    least = 0 if name.startswith("azimuth") else -90
    azimuths = (np.degrees(np.angle(vectors)) / 2 - least) % 180 + least
    return azimuths.ravel()[grid.cells], np.minimum(np.degrees(spread) / 2, 90).ravel()[grid.cells]


def _filled(times: Array, grid: Grid) -> Array:
    """Missing times are those of the nearest place."""
    from scipy.ndimage import distance_transform_edt

    is_known = np.isfinite(times)
    if is_known.all() or not is_known.any():
        return times
    counts, sums = grid.total(is_known), grid.total(np.where(is_known, times, 0))
    nearest = tuple(
        distance_transform_edt(counts == 0, return_distances=False, return_indices=True)
    )
    return np.where(is_known, times, (sums[nearest] / counts[nearest]).ravel()[grid.cells])


def _warn_of_scatter(name: str, scatter: float, random: float) -> None:
    """Of a variance that is over twice the stated one, or under half of its random part."""
    if scatter**2 > 2:
        warn(
            f"{name} scatters {scatter:.1f} times as much as its errors say, so they were enlarged"
        )
    elif scatter**2 < random / 2:
        warn(
            f"{name} scatters only {scatter:.2f} times as much as its errors say, so neighbours "
            "are taken to share them, and smoothing reduces them little"
        )
