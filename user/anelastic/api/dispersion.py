"""Dispersion and Q from uncorrelated vibroseis, from Python."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_gather, is_file
from anelastic.errors import InputError
from anelastic.formats.pilot import read_pilot
from anelastic.formats.rsf import RsfReader
from anelastic.gather import Gather
from anelastic.methods.dispersion.measure import measure
from anelastic.methods.dispersion.options import DispersionOptions
from anelastic.methods.dispersion.pilot import choose_pilot
from anelastic.methods.dispersion.result import Dispersion
from anelastic.modeling.sweeps import SweepOptions


@dataclass(frozen=True, kw_only=True)
class _Keywords(DispersionOptions, SweepOptions):
    pass


def dispersion(
    data: Any,
    sweep: Any = None,
    *,
    dist: Any,
    dt: float | None = None,
    start: float = 0.0,
    sweep_start: float = 0.0,
    channel: int | None = None,
    **options: Any,
) -> Dispersion:
    """Phase and group velocity at each frequency, and Q, from one uncorrelated vibroseis record.

    `data` is a `Gather`, an RSF file, or an array of shape (trace, time) with `dt` and `start` in
    seconds. `dist` is the distance from the source, one or a value a trace. The pilot is `sweep`
    (an RSF file, or an array sampled like the data from the time `sweep_start`), the trace
    `channel`, or made from fstart, fend and length. Other keywords are the parameters of `sfqdisp`.

    The result's `curves`, `mean`, `paths` and `fit` map the columns of that program's tables to
    their values; `curves` holds arrays of shape (trace, frequency).
    """
    settings = _Keywords.from_keywords(options)
    record = as_gather(data, dt, np.zeros(_count(data)), start)
    distances = as_array(dist, "length").astype(float).ravel()
    if len(distances) == 1:
        distances = np.repeat(distances, len(record.traces))
    if is_file(sweep):
        with RsfReader.open(sweep) as reader:
            sweep = read_pilot(reader)
    elif sweep is not None:
        if np.squeeze(sweep).ndim != 1:
            raise InputError(f"the pilot must be one trace, but has the shape {np.shape(sweep)}")
        sweep = Gather(np.ravel(sweep), record.dt, np.zeros(1), sweep_start)
    shot = choose_pilot(replace(record, positions=distances), sweep, channel, settings)
    return measure(*shot, settings, strict=True)


def _count(data: Any) -> int:
    if is_file(data):
        with RsfReader.open(data) as reader:
            return reader.header.axis(2).n
    return len(np.atleast_2d(data.traces if isinstance(data, Gather) else data))
