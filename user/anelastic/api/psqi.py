"""Prestack Q inversion from Python."""

from typing import Any

from anelastic.api.inputs import as_gather, as_model
from anelastic.estimate.psqi.fused import PsqiOptions, estimate


def psqi(
    data: Any,
    *,
    dt: float | None = None,
    offset: Any = None,
    start: float = 0.0,
    model: Any = None,
    **options: Any,
) -> dict[str, float]:
    """Interval 1/Q between two reflections of a CMP gather that has not been NMO-corrected.

    `data` is a `Gather`, an RSF file, or an array of shape (trace, time) with `dt` and `start` in
    seconds and `offset`. Give t1, v1, t2 and v2 (zero-offset times, stacking velocities), or
    `model` and `layers`. Keywords are the parameters of `sfqpsqi`, and the result has its columns.
    A gather that cannot be measured gives NaN and a flag.
    """
    settings = PsqiOptions.from_keywords(options)
    horizons = settings.horizons(None if model is None else as_model(model))
    return estimate(as_gather(data, dt, offset, start), horizons, settings).row
