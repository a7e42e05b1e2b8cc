"""Result tables as Q down the traces of a survey."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.flags import Flag
from anelastic.formats.qfield import QField, invq_of_number
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array
from anelastic.methods.maps.columns import HONEST, Table, flags_of
from anelastic.options import Options, option
from anelastic.physics.qprofile import Profiles

_LATEST = 100.0  # s; a later time is in ms


@dataclass(frozen=True, kw_only=True)
class TableOptions(Options):
    background: float | None = option(
        None, "Q outside a table's intervals; default: that of the nearest interval", at_least=1
    )
    oneway: bool = option(False, "y: the traces' times are one-way, as in a VSP")


def split_intervals(table: Table, axes: Sequence[Axis]) -> tuple[int, tuple[Axis, ...]]:
    """The number of intervals, which run fastest, and the axes that count the places."""
    rows = len(next(iter(table.values())))
    axes = tuple(axes) or (Axis(rows),)
    if axes[0].label == "Interval" or ("ttop" in table and "interval" not in table):
        return axes[0].n, axes[1:]
    if len(axes) > 1:
        return 1, axes
    if "interval" in table:
        count = len(np.unique(table["interval"]))
        if count == 1 or rows % count or np.ptp(table["interval"].reshape(-1, count), axis=0).any():
            return 1, axes
        return count, (Axis(rows // count),)
    if {"t1", "t2"} <= table.keys() and rows > 1:
        order = np.argsort(table["t1"])
        if (table["t2"][order][:-1] <= table["t1"][order][1:] + 1e-6).all():
            return rows, ()
    return 1, axes


def interval_times(table: Table, source: str, oneway: bool) -> tuple[Array, Array]:
    """The top and bottom of each row's interval."""
    for top, bottom, ways in (("t1", "t2", 2), ("ttop", "tbottom", 1)):
        if top in table and bottom in table:
            if (table[bottom] > _LATEST).any():
                raise InputError(f"{source}: {bottom} is above {_LATEST:g}; times are in s, not ms")
            if (table[bottom] < table[top]).any():
                raise InputError(f"{source}: an interval's {bottom} is before its {top}")
            scale = (1 if oneway else 2) / ways
            return scale * table[top], scale * table[bottom]
    raise InputError(f"{source} has neither the columns t1 and t2 nor ttop and tbottom")


def table_field(source: str, table: Table, axes: Sequence[Axis], options: TableOptions) -> QField:
    if not axes and "cdp" in table:
        table, axes = _by_cdp(table)
    count, places = split_intervals(table, axes)
    columns = (*interval_times(table, source, options.oneway), _invq(table, source))
    tops, bottoms, invq = (each.reshape(-1, count) for each in columns)
    is_known = np.isfinite(tops + bottoms + invq)
    if not is_known.any():
        raise InputError(f"{source} holds no estimate of Q")
    if not is_known.all():
        warn(
            f"{(~is_known).sum()} of the {is_known.size} rows of {source} have no estimate, and "
            "take that of the nearest row"
        )
        for k in np.flatnonzero(is_known.any(axis=0)):
            nearest = _nearest(is_known[:, k])
            tops[:, k], bottoms[:, k], invq[:, k] = (a[nearest, k] for a in (tops, bottoms, invq))
    flags = flags_of(table)[is_known.ravel()]
    if doubtful := np.count_nonzero((flags & ~HONEST > 0) & (flags & Flag.ASSUMED.value == 0)):
        warn(f"{doubtful} rows of {source} are flagged as doubtful, and are used all the same")
    outside = None if options.background is None else 1 / options.background
    if outside is None and (first := np.nanmedian(np.nanmin(tops, axis=1))) > 0:
        warn(
            f"{source} has no Q above {first:.3g} s, so its first interval's is used there; "
            "background= gives another"
        )
    return QField(
        source,
        places,
        lambda at: Profiles.layered(tops[at], bottoms[at], invq[at], outside),
        cdp=table["cdp"][::count] if "cdp" in table else None,
    )


def _by_cdp(table: Table) -> tuple[Table, Sequence[Axis]]:
    """Rows in any order, and any number for each CDP, as a grid of intervals and CDPs.

    A table in which a CDP's intervals overlap has other keys too, and is left as it is.
    """
    if not {"t1", "t2"} <= table.keys() or not np.isfinite(table["cdp"]).all():
        return table, ()
    _, first, which, counts = np.unique(
        table["cdp"], return_index=True, return_inverse=True, return_counts=True
    )
    order = np.lexsort((table["t1"], first[which]))
    is_same = np.diff(table["cdp"][order]) == 0
    if (is_same & (table["t2"][order][:-1] > table["t1"][order][1:] + 1e-6)).any():
        return table, ()
    counts = counts[np.argsort(first)][:, None]
    steps = np.arange(counts.max())
    rows = order[np.cumsum(counts)[:, None] - counts + np.minimum(steps, counts - 1)].ravel()
    grid = {name: column[rows] for name, column in table.items()}
    # A CDP with fewer intervals repeats its last, with no length.
    grid["t1"] = np.where((steps >= counts).ravel(), grid["t2"], grid["t1"])
    return grid, (Axis(len(steps), label="Interval"), Axis(len(counts)))


def _invq(table: Table, source: str) -> Array:
    if "invq" in table:
        if (np.abs(table["invq"]) > 1).any():
            raise InputError(f"{source}: the column invq holds a value above 1; it is 1/Q, not Q")
        return table["invq"]
    if "q" not in table:
        raise InputError(f"{source} has no column invq or q")
    invq_of_number(np.nanmin(table["q"], initial=np.inf), f"{source}: q")
    return 1 / table["q"]


def _nearest(is_known: Array) -> Array:
    known = np.flatnonzero(is_known)
    return known[np.searchsorted((known[:-1] + known[1:]) / 2, np.arange(len(is_known)))]
