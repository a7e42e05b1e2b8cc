"""The columns of the tables of intervals, of the profile and of the levels."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from anelastic.estimate.vsp.intervals import Well
from anelastic.estimate.vsp.inversion import Solution
from anelastic.estimate.vsp.methods import METHODS, Losses
from anelastic.estimate.vsp.options import Method
from anelastic.flags import Flag, judge
from anelastic.gather import Array

Table = dict[str, Array]
PROFILE_COLUMNS = ("top", "bottom", "invq", "invq_err", "q", "flag", "ttop", "tbottom")
LEVEL_COLUMNS = ("depth", "time", "tstar", "tstar_err", "fmin", "fmax", "flag")
_INTRINSIC = ("invq_intrinsic", "invq_intrinsic_err", "q_intrinsic", "invq_scattering")
# The methods differ by more than this share of 1/Q, and by this many errors, only by interference.
_DISAGREEMENT = (0.5, 2.0)
_UNCOVERED_SPACINGS = 1.5


def interval_columns(has_model: bool) -> tuple[str, ...]:
    methods = [f"invq_{method}{suffix}" for method in METHODS for suffix in ("", "_err")]
    return (*PROFILE_COLUMNS, *_INTRINSIC * has_model, *methods, "fmin", "fmax", "length", "levels")


def blank(names: Sequence[str], rows: int) -> Table:
    return {
        name: np.full(rows, float(Flag.NO_DATA) if name == "flag" else np.nan) for name in names
    }


def padded(table: Table, rows: int) -> Table:
    filler = blank(list(table), max(rows - len(table["flag"]), 0))
    return {name: np.r_[values, filler[name]] for name, values in table.items()}


def of_intervals(
    well: Well,
    bounds: Array,
    solutions: Mapping[Method, Solution],
    method: Method,
    intrinsic: Solution | None,
) -> Table:
    inside = np.array([well.is_inside(*ends) for ends in pairwise(bounds)])
    table = _estimates(solutions[method])
    for name, each in solutions.items():
        table |= {f"invq_{name}": each.invq, f"invq_{name}_err": each.invq_err}
    if intrinsic:
        apart = _estimates(intrinsic)
        values = (apart["invq"], apart["invq_err"], apart["q"], table["invq"] - apart["invq"])
        table |= dict(zip(_INTRINSIC, values, strict=True))
        table["flag"] |= apart["flag"]
    table["fmin"], table["fmax"] = _limits(well, inside @ well.spectra.band)

    by_ratio, by_match = solutions["ratio"], solutions["match"]
    limit = np.maximum(
        _DISAGREEMENT[0] * np.abs(table["invq"]), _DISAGREEMENT[1] * table["invq_err"]
    )
    table["flag"][np.abs(by_ratio.invq - by_match.invq) > limit] |= Flag.INTERFERENCE
    covered = np.diff(np.clip(bounds, well.depths[0], well.depths[-1]))
    slack = _UNCOVERED_SPACINGS * np.median(np.diff(well.depths))
    table["flag"][np.diff(bounds) - covered > slack] |= Flag.NARROW_RANGE
    times = well.vertical_times(bounds)
    is_empty = inside.sum(axis=1) < 2
    is_flat = ~is_empty & (np.diff(times) <= 0)
    table = {name: np.where(is_empty | is_flat, np.nan, each) for name, each in table.items()}
    table["flag"][is_empty], table["flag"][is_flat] = Flag.NO_DATA, Flag.NARROW_RANGE
    times = np.maximum.accumulate(times)
    return table | {"ttop": times[:-1], "tbottom": times[1:], "levels": inside.sum(axis=1) * 1.0}


def as_intrinsic(intervals: Table) -> Table:
    """With the intrinsic estimate under the plain names."""
    plain = dict(zip(("invq", "invq_err", "q"), _INTRINSIC, strict=False))
    return {name: intervals[plain.get(name, name)] for name in PROFILE_COLUMNS}


def of_profile(well: Well, losses: Losses) -> Table:
    # Noisy picks may step back, which a table of intervals in time cannot.
    depths, times = well.depths, np.maximum.accumulate(well.vertical_times(well.depths))
    ends = {"top": depths[:-1], "bottom": depths[1:]}
    return ends | _estimates(well.profile(losses)) | {"ttop": times[:-1], "tbottom": times[1:]}


def of_levels(well: Well, losses: Losses) -> Table:
    values = (
        well.depths,
        well.first_breaks,
        losses.tstar - losses.tstar[0],
        np.sqrt(losses.variance),
        *_limits(well, well.spectra.band),
        np.zeros_like(well.depths),
    )
    return dict(zip(LEVEL_COLUMNS, values, strict=True))


def _estimates(solution: Solution) -> Table:
    flags = [judge(*pair) for pair in zip(solution.invq, solution.invq_err, strict=True)]
    with np.errstate(divide="ignore"):
        q = 1 / solution.invq
    return {"invq": solution.invq, "invq_err": solution.invq_err, "q": q, "flag": np.array(flags)}


def _limits(well: Well, bands: Array) -> tuple[Array, Array]:
    is_in = bands >= 0.2 * bands.max(axis=1, keepdims=True)
    frequencies = well.spectra.frequencies
    return frequencies[is_in.argmax(axis=1)], frequencies[::-1][is_in[:, ::-1].argmax(axis=1)]
