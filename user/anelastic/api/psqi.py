"""Prestack Q inversion from Python."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from anelastic.api.inputs import as_gather, as_model, as_velocities, as_wavelet
from anelastic.arrivals.nmo import without_nmo
from anelastic.errors import InputError
from anelastic.formats.gathers import check_not_stacked
from anelastic.formats.units import one_length_unit
from anelastic.methods.psqi.fused import PsqiOptions, estimate
from anelastic.methods.psqi.horizons import IntervalOptions
from anelastic.options import option


@dataclass(frozen=True, kw_only=True)
class _Keywords(PsqiOptions, IntervalOptions):
    t1: float | None = option(None, "zero-offset time of the upper reflection", "s")
    v1: float | None = option(None, "stacking velocity at t1", "length/s")
    t2: float | None = option(None, "zero-offset time of the lower reflection", "s")
    v2: float | None = option(None, "stacking velocity at t2", "length/s")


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
    tint: Any = None,
    velocities: Any = None,
    nmo: Any = None,
    **options: Any,
) -> dict[str, float]:
    """Interval 1/Q between two times of a CMP gather.

    `data` is a `Gather`, an RSF file, or an array of shape (trace, time) with `dt` and `start` in
    seconds and `offset`. Give t1, v1, t2 and v2 (zero-offset times, stacking velocities), or
    `model` and `layers`, or two times `tint` that need not be reflections. `velocities` stand in for
    v1 and v2, and `nmo` holds those that flattened the gather: each is a number, a value a sample or
    an RSF file. Keywords are the parameters of `sfqpsqi`, and the result has its columns. A gather
    that cannot be measured gives NaN and a flag.
    """
    settings = _Keywords.from_keywords(options)
    gather = as_gather(data, dt, offset, start, half)
    check_not_stacked(gather.positions)
    times, speeds = [settings.t1, settings.t2], [settings.v1, settings.v2]
    if tint is not None:
        if np.shape(tint) != (2,) or times != [None, None]:
            raise InputError("tint takes two times, in place of t1 and t2")
        times = list(tint)
    function = nmo if velocities is None else velocities
    if function is not None and speeds == [None, None] and None not in times:
        is_pair = np.shape(function) == (2,)
        at = np.array(times, float)
        speeds = list(
            function if is_pair else np.interp(at, gather.times, as_velocities(function, gather))
        )
    if sum(each is not None for each in times + speeds) != (4 if model is None else 0):
        raise InputError(
            "give all of t1, v1, t2 and v2, or tint and velocities, or model and layers"
        )
    horizons = (
        settings.from_picks(np.array([times, speeds], float))
        if model is None
        else settings.from_model(as_model(model))
    )
    if nmo is not None:
        gather = without_nmo(gather, as_velocities(nmo, gather))
    source = as_wavelet(wavelet, gather.dt, 0.0)
    return estimate(gather, horizons, settings, source=source, is_picked=tint is None).row
