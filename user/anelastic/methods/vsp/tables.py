"""The columns of the tables of intervals, of the profile and of the levels."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from anelastic.flags import Flag, judge
from anelastic.gather import Array
from anelastic.methods.vsp.inversion import Solution, Well
from anelastic.methods.vsp.losses import METHODS, Losses, Spectra
from anelastic.methods.vsp.options import Method

Table = dict[str, Array]
PROFILE_COLUMNS = ("top", "bottom", "invq", "invq_err", "q", "flag", "ttop", "tbottom")
LEVEL_COLUMNS = ("depth", "time", "tstar", "tstar_err", "fmin", "fmax", "flag")
_INTRINSIC = ("invq_intrinsic", "invq_intrinsic_err", "q_intrinsic", "invq_scattering")
# Other waves with a tenth of the direct wave's energy can move its spectrum by 3 dB.
_INTERFERENCE = 0.1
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
    spectra: Spectra,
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
    table["fmin"], table["fmax"] = _limits(spectra, inside)
    table["length"] = np.full(len(inside), spectra.length)

    # Noise is not shared between levels, so it neither raises this flag nor clears it.
    is_strong = spectra.unexplained > _INTERFERENCE
    table["flag"][2 * (inside[:, 1:] @ (1 * is_strong)) > inside[:, 1:].sum(axis=1)] |= (
        Flag.INTERFERENCE
    )
    times = well.vertical_times(bounds)
    covered = np.diff(np.clip(bounds, well.depths[0], well.depths[-1]))
    slack = _UNCOVERED_SPACINGS * np.median(np.diff(well.depths))
    table["flag"][np.diff(bounds) - covered > slack] |= Flag.NARROW_RANGE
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


def of_levels(well: Well, spectra: Spectra, losses: Losses) -> Table:
    values = (
        well.depths,
        well.first_breaks,
        losses.tstar - losses.tstar[0],
        np.sqrt(losses.noise + losses.interference),
        *_limits(spectra, np.eye(len(well.depths))),
        np.zeros_like(well.depths),
    )
    return dict(zip(LEVEL_COLUMNS, values, strict=True))


def _estimates(solution: Solution) -> Table:
    flags = [judge(*pair) for pair in zip(solution.invq, solution.invq_err, strict=True)]
    with np.errstate(divide="ignore"):
        q = 1 / solution.invq
    return {"invq": solution.invq, "invq_err": solution.invq_err, "q": q, "flag": np.array(flags)}


def _limits(spectra: Spectra, members: Array) -> tuple[Array, Array]:
    """The band in which each group of levels has a hundredth of its greatest weight."""
    weights, frequencies = members @ spectra.surface.weights, spectra.surface.frequencies
    is_in = weights >= 0.01 * weights.max(axis=1, keepdims=True)
    return frequencies[is_in.argmax(axis=1)], frequencies[::-1][is_in[:, ::-1].argmax(axis=1)]
