"""What a measurement of dispersion gives back."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.dispersion.curves import CURVE_COLUMNS, mean_curve

_Q = ("invq", "invq_err", "invq_amp", "invq_amp_err")
PATH_COLUMNS = (
    *("trace", "dist", "near", "vref", *_Q, "fmin", "fmax"),
    *("cycles", "cycles_err", "phase", "phase_free", "phase_err", "flag"),
)
FIT_COLUMNS = (
    *("invq", "invq_err", "q", "invq_amp", "invq_amp_err", "q_amp", "pvalue"),
    *("vref", "fref", "law", "fmin", "fmax", "count", "flag"),
)


@dataclass(frozen=True)
class Dispersion:
    """Each part maps the columns of one of sfqdisp's tables to their values.

    curves: arrays of shape (path, frequency). paths: a value a path. fit: one number each.
    mean: the curve of all paths together. A path runs to a trace from the source, or with `pair`
    from a nearer trace.
    """

    curves: dict[str, Array]
    paths: dict[str, Array]
    fit: dict[str, float]

    @classmethod
    def blank(cls, traces: Array, distances: Array, frequencies: Array) -> Self:
        """All NaN and flagged, to be filled in."""
        shape = len(traces), len(frequencies)
        curves = {name: np.full(shape, np.nan) for name in CURVE_COLUMNS}
        paths = {name: np.full(len(traces), np.nan) for name in PATH_COLUMNS}
        curves["freq"][:], curves["flag"] = frequencies, np.full(shape, Flag.NO_DATA)
        curves["trace"][:], curves["dist"][:] = traces[:, None], distances[:, None]
        paths |= {"trace": traces, "dist": distances, "flag": np.full(len(traces), Flag.NO_DATA)}
        return cls(
            curves, paths, dict.fromkeys(FIT_COLUMNS, np.nan) | {"count": 0, "flag": Flag.NO_DATA}
        )

    @cached_property
    def mean(self) -> dict[str, Array]:
        return mean_curve(self.curves, self.paths["cycles_err"])
