"""The change between two vintages of a result table."""

from collections.abc import Sequence

import numpy as np

from anelastic.errors import InputError, warn
from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.maps import columns
from anelastic.methods.maps.columns import Table, error_of
from anelastic.physics.directions import folded

_TIME_SLIP = 0.2  # of an interval's thickness


def difference(
    monitor: Table, base: Table, wanted: Sequence[str] | None, correlation: float
) -> dict[str, Array]:
    """Monitor minus base, row by row, in columns named d<name> and d<name>_err.

    Where both tables split an error, only its systematic parts have the `correlation`.
    """
    names = columns.estimate_names(monitor, wanted, "the input")
    shared = [name for name in names if error_of(name) in base]
    names = columns.estimate_names(base, wanted or shared or names, "base=")
    _check_times(monitor, base)
    result = {name: monitor[name] for name in (*columns.PLACES, *columns.TIMES) if name in monitor}
    parts: dict[str, Array] = {}
    for name in names:
        change = monitor[name] - base[name]
        result[f"d{name}"] = folded(change) if columns.is_direction(name) else change
        is_split = all(f"{name}_random" in each for each in (monitor, base))
        errors = np.array([each[error_of(name)] for each in (monitor, base)])
        shares = is_split * np.array([columns.random_share(each, name) for each in (monitor, base)])
        ours, theirs = errors * np.sqrt(1 - shares)
        random = np.hypot(*errors * np.sqrt(shares))
        systematic = np.sqrt((ours - theirs) ** 2 + 2 * (1 - correlation) * ours * theirs)
        result[error_of(f"d{name}")] = np.hypot(random, systematic)
        if is_split:
            parts |= {f"d{name}_random": random, f"d{name}_systematic": systematic}
    lead = f"d{columns.leading(names)}"
    flags = (columns.flags_of(monitor) | columns.flags_of(base)) & ~columns.HONEST
    flags[np.isnan(result[lead]) & (flags == 0)] = Flag.NO_DATA
    flags |= columns.judge_rows(lead, result[lead], result[error_of(lead)])
    return result | {"flag": flags} | parts


def matching_rows(monitor: Table, base: Table) -> dict[str, Array] | None:
    """The base's rows at the monitor's places, NaN where it has none; None if rows have no numbers."""
    for keys in (("iline", "xline"), ("cdp",)):
        if not all(key in monitor and key in base for key in keys):
            continue
        named = [*keys, *({"interval"} & monitor.keys() & base.keys())]
        codes = np.zeros(len(monitor[keys[0]]) + len(base[keys[0]]), np.int64)
        for key in named:
            values, ranks = np.unique(np.r_[monitor[key], base[key]], return_inverse=True)
            codes = codes * len(values) + ranks
        ours, theirs = np.split(codes, [len(monitor[keys[0]])])
        known, rows = np.unique(theirs, return_index=True)
        if len(known) < len(theirs):
            continue
        found = np.minimum(np.searchsorted(known, ours), len(known) - 1)
        is_there = known[found] == ours
        if not is_there.any():
            raise InputError(f"the two tables have no {' and '.join(keys)} in common")
        if not is_there.all():
            warn(f"base= lacks {(~is_there).sum()} of the input's {len(ours)} rows, which get NaN")
        return {name: np.where(is_there, each[rows[found]], np.nan) for name, each in base.items()}
    return None


def _check_times(monitor: Table, base: Table) -> None:
    for top, bottom in (("t1", "t2"), ("top", "bottom")):
        if all(name in table for name in (top, bottom) for table in (monitor, base)):
            slip = np.maximum(*(np.abs(monitor[name] - base[name]) for name in (top, bottom)))
            if count := np.sum(slip > _TIME_SLIP * (monitor[bottom] - monitor[top])):
                warn(f"in {count} of {len(slip)} rows, {top} and {bottom} mark different intervals")
