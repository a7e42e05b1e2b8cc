"""Prestack Q inversion from Python."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from anelastic.api.inputs import as_gather, as_model, as_wavelet
from anelastic.errors import InputError
from anelastic.formats.units import one_length_unit
from anelastic.methods.psqi.fused import PsqiOptions, estimate
from anelastic.methods.psqi.horizons import IntervalOptions
from anelastic.options import option


@dataclass(frozen=True, kw_only=True)
class _Keywords(PsqiOptions, IntervalOptions):
    t1: float | None = option(None, "zero-offset time of the upper reflection", "s")
    v1: float | None = option(None, "its stacking velocity")
    t2: float | None = option(None, "zero-offset time of the lower reflection", "s")
    v2: float | None = option(None, "its stacking velocity")


@one_length_unit()
def psqi(
    data: Any,
    *,
    dt: float | None = None,
    offset: Any = None,
    half: bool | None = None,
    start: float = 0.0,
    model: Any = None,
    wavelet: Any = None,
    **options: Any,
) -> dict[str, float]:
    """Interval 1/Q between two reflections of a CMP gather that has not been NMO-corrected.

    `data` is a `Gather`, an RSF file, or an array of shape (trace, time) with `dt` and `start` in
    seconds and `offset`. Give t1, v1, t2 and v2 (zero-offset times, stacking velocities), or
    `model` and `layers`. Keywords are the parameters of `sfqpsqi`, and the result has its columns.
    A gather that cannot be measured gives NaN and a flag.
    """
    settings = _Keywords.from_keywords(options)
    picks = [[settings.t1, settings.t2], [settings.v1, settings.v2]]
    given = sum(value is not None for row in picks for value in row)
    if given != (4 if model is None else 0):
        raise InputError("give either all of t1, v1, t2 and v2, or model and layers")
    horizons = (
        settings.from_picks(np.array(picks))
        if model is None
        else settings.from_model(as_model(model))
    )
    gather = as_gather(data, dt, offset, start, half)
    source = as_wavelet(wavelet, gather.dt, 0.0)
    return estimate(gather, horizons, settings, source=source).row
