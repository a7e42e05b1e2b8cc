"""From 1/Q against slowness to the attenuation-anisotropy parameters, equations 19–23."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import Flag, judge, quality_factor
from anelastic.gather import Array
from anelastic.options import Options, option
from anelastic.stats.linear import fit_linear

# Each wave's suffix in the columns, its vertical coefficient and its anisotropy parameters.
WAVES = (("", "as0", ("sigmaq",)), ("_p", "ap0", ("deltaq", "epsilonq")))
FIT_COLUMNS = (
    *(
        column
        for end, vertical, names in WAVES
        for column in (
            *(f"invq{end}", f"invq{end}_err", f"q{end}", f"flag{end}", vertical, f"{vertical}_err"),
            *(name + part for name in names for part in ("", "_err", "_flag")),
            f"angle{end}",
        )
    ),
    "thick",
)
# The size of an anisotropy parameter in rock. One whose error is larger is not constrained.
_USUAL_SIZE = 1.0
# A deviation of 1/Q so wide that it says nothing.
_ANY = 100.0
# The mean is flagged if this share of the rows is spoilt by other events.
_MOSTLY = 0.75
# A thickness from moveout is off by δ, which is about this, and sin²θ by twice as much.
_USUAL_DELTA = 0.1


@dataclass(frozen=True, kw_only=True)
class AngleOptions(Options):
    thick: float | None = option(
        None, "the target's thickness; default: from its PP moveout", "length", above=0
    )
    angle: Literal["phase", "group"] = option("phase", "the angle that the anisotropy is fitted in")


def thickness(table: Mapping[str, Array], options: AngleOptions) -> float:
    """Half the vertical time times the NMO velocity, which δ overstates far less than σ would."""
    p, time, offset = (table[name] for name in ("p", "time_p", "offset_p"))
    keep = np.isfinite(p + time + offset)
    if keep.sum() < 2:
        return options.thick or np.nan
    squared = (offset[keep] / np.abs(offset[keep]).max()) ** 2
    curve = np.polynomial.polynomial.polyfit(squared, time[keep] ** 2, min(2, keep.sum() // 5 + 1))
    ratio = curve[0] / curve[1] if curve[0] * curve[1] > 0 else np.nan
    found = float(np.abs(offset[keep]).max() * np.sqrt(ratio) / 2)
    if options.thick and (options.thick > 2.5 * found or options.thick < found / 2.5):
        raise InputError(
            f"thick={options.thick:g}, but the moveout gives about {found:.4g}; use the data's length unit"
        )
    return options.thick or found


def angles(table: Mapping[str, Array], end: str, thick: float, options: AngleOptions) -> Array:
    """In degrees. The phase angle needs no velocity: its tangent is p/q, and τ = 2·thick·q."""
    time, offset = table[f"time{end}"], np.abs(table[f"offset{end}"])
    if options.angle == "group":
        return np.degrees(np.arctan2(offset, 2 * thick))
    slowness = np.abs(table["p"])
    return np.degrees(np.arctan2(2 * thick * slowness, time - slowness * offset))


def shapes(degrees: Array, count: int) -> Array:
    """The columns 1, sin²θ·cos²θ and sin⁴θ, as far as there are `count` parameters."""
    squared = np.sin(np.radians(degrees)) ** 2
    return np.column_stack([np.ones_like(squared), squared * (1 - squared), squared**2])[
        :, : count + 1
    ]


def fit_anisotropy(table: Mapping[str, Array], options: AngleOptions) -> dict[str, float]:
    """One row of `FIT_COLUMNS` from the rows of one gather, each weighed by its error."""
    row = dict.fromkeys(FIT_COLUMNS, np.nan) | {"thick": thickness(table, options)}
    is_pure = np.array_equal(table["time"], table["time_p"], equal_nan=True)
    for end, vertical, names in WAVES:
        flags = np.nan_to_num(table[f"flag{end}"]).astype(int)
        keep = np.isfinite(table[f"invq{end}"] + table[f"invq{end}_err"])
        if not keep.any():
            flag = np.bitwise_or.reduce(flags) or Flag.NO_DATA
            row |= dict.fromkeys([f"flag{end}", *(f"{name}_flag" for name in names)], flag)
            continue
        rows = _Rows({name: values[keep] for name, values in table.items()}, end)
        (invq,), covariance = rows.fit(np.ones((keep.sum(), 1)))
        error = float(np.sqrt(covariance[0, 0]))
        row |= {f"invq{end}": invq, f"invq{end}_err": error, f"q{end}": quality_factor(invq)}
        row[f"flag{end}"] = judge(invq, error) | (
            Flag.INTERFERENCE
            if np.mean(flags & (Flag.OUTLIER | Flag.INTERFERENCE) > 0) > _MOSTLY
            else 0
        )
        degrees = angles(table, end, row["thick"], options)[keep]
        if np.isnan(degrees).any() or (is_pure and not end):
            row |= {f"{name}_flag": Flag.NO_DATA for name in names}
        else:
            thick_err = 0 if options.thick else _USUAL_DELTA
            row |= _parameters(rows, degrees, invq, vertical, names, thick_err)
            row[f"angle{end}"] = degrees.max()
    return row


def splitting(own: Mapping[str, float], other: Mapping[str, float]) -> dict[str, float]:
    """Equation 23, with this plane's coefficient in the denominator."""
    ratio = other["as0"] / own["as0"]
    error = abs(ratio) * np.hypot(own["as0_err"] / own["as0"], other["as0_err"] / other["as0"])
    flag = judge(abs(ratio - 1), error) if np.isfinite(ratio) else Flag.NO_DATA
    return {"gammaq": abs(ratio - 1), "gammaq_err": error, "gammaq_flag": flag}


class _Rows:
    def __init__(self, table: Mapping[str, Array], end: str) -> None:
        self._invq, self._overlap = table[f"invq{end}"], table[f"overlap{end}"]
        self._common, total = table[f"common{end}"], table[f"invq{end}_err"]
        self._own = np.sqrt(np.maximum(total**2 - self._common**2, 1e-6 * total**2 + 1e-24))

    def fit(self, design: Array, priors: Array | float = _ANY) -> tuple[Array, Array]:
        """Coefficients and their covariance. `priors` are deviations from zero."""
        noise = np.diag(self._own**2 * self._overlap)
        fit = fit_linear(self._invq, design, noise, priors=priors)
        # Rows that overlap hold fewer independent values than there are rows.
        excess = max(fit.misfit.squares / max((1 / self._overlap).sum(), 1), 1)
        shared = fit.influence @ self._common
        return fit.values, excess * fit.covariance + np.outer(shared, shared)


def _parameters(
    rows: _Rows,
    degrees: Array,
    invq: float,
    vertical: str,
    names: tuple[str, ...],
    thick_err: float,
) -> dict[str, float]:
    """From the last on, a parameter that the angles leave open is held to its usual size.

    `thick_err` is the relative error of the thickness that gave the angles.
    """
    design, prior = shapes(degrees, len(names)), np.full(len(names) + 1, _ANY)
    size = _USUAL_SIZE * abs(invq) + 1e-12
    for index in range(len(names), 0, -1):
        if not rows.fit(design, prior)[1][index, index] < size**2:
            prior[index] = size
    coefficients, covariance = rows.fit(design, prior)
    found = {vertical: coefficients[0] / 2, f"{vertical}_err": np.sqrt(covariance[0, 0]) / 2}
    for index, name in enumerate(names, 1):
        if prior[index] < _ANY:
            found[f"{name}_flag"] = Flag.NARROW_RANGE
            continue
        value = coefficients[index] / coefficients[0]
        gradient = (np.eye(len(prior))[index] - value * np.eye(len(prior))[0]) / coefficients[0]
        error = np.sqrt(gradient @ covariance @ gradient + (2 * index * thick_err * value) ** 2)
        found |= {name: value, f"{name}_err": error, f"{name}_flag": judge(abs(value), error)}
    return found
