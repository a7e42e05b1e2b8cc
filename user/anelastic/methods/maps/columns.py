"""Which columns of a result table say where a row is, and which hold its estimates."""

from collections.abc import Mapping, Sequence

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag
from anelastic.gather import Array

Table = Mapping[str, Array]
PLACES = ("interval", "cdp", "iline", "xline", "x", "y", "top", "bottom", "azimuth")
TIMES = ("t1", "t2", "ttop", "tbottom")
# These two follow from an estimate's own value, so leaving them out would bias a map.
HONEST = int(Flag.NEGATIVE | Flag.UNRESOLVED)


def error_of(name: str) -> str:
    """The name of an estimate's error; sfqazimuth shortens that of its azimuth."""
    return name.removesuffix("_max") + "_err" if is_direction(name) else f"{name}_err"


def random_share(table: Table, name: str) -> Array:
    """The share of an estimate's variance that comes from noise; all of it, unless stated."""
    errors = table[error_of(name)]
    random = table.get(f"{name}_random", errors)
    is_part = (random >= 0) & (random < errors) & np.isfinite(errors)
    return np.divide(random, errors, out=np.ones(len(errors)), where=is_part) ** 2


def estimate_names(table: Table, wanted: Sequence[str] | None, source: str) -> list[str]:
    """Those wanted, or all that have an error and a value somewhere."""
    paired = [name for name in table if error_of(name) in table]
    for name in wanted or ():
        if name not in paired:
            raise InputError(f"{source} has no pair of columns {name} and {error_of(name)}")
    if not paired:
        raise InputError(f"{source} has no column with an error, such as invq with invq_err")
    return list(wanted or [name for name in paired if np.isfinite(table[name]).any()] or paired[:1])


def leading(names: Sequence[str]) -> str:
    """The estimate that the flag describes."""
    return min(names, key=lambda name: ("invq" not in name, len(name)))


def flags_of(table: Table) -> Array:
    rows = len(next(iter(table.values())))
    return np.nan_to_num(table.get("flag", np.zeros(rows)), nan=Flag.NO_DATA).astype(np.int64)


def is_direction(name: str) -> bool:
    """Azimuths are in degrees, and the same after half a turn."""
    return name.removeprefix("d").startswith("azimuth")


def judge_rows(name: str, values: Array, errors: Array) -> Array:
    """`flags.judge` for a whole column; only 1/Q itself is wrong to be negative."""
    is_negative = (values < 0) & name.startswith("invq")
    return Flag.NEGATIVE.value * is_negative + Flag.UNRESOLVED.value * (errors >= np.abs(values))
