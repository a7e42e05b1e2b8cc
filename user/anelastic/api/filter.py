"""Q filtering from Python."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from anelastic.api.inputs import is_file
from anelastic.errors import InputError
from anelastic.filtering.qfilter import QFilter
from anelastic.filtering.response import FilterOptions
from anelastic.formats import qsource
from anelastic.formats.gathers import time_axis
from anelastic.formats.qfield import QField, QValues, Rows, sampled_field
from anelastic.formats.qtable import TableOptions, table_field
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array, Gather


@dataclass(frozen=True, kw_only=True)
class _Keywords(FilterOptions, TableOptions):
    pass


def q_filter(
    data: Any,
    q: Any,
    *,
    dt: float | None = None,
    start: float = 0.0,
    tstart: Any = 0.0,
    **options: Any,
) -> Any:
    """Apply the loss and dispersion of Q to traces or, with inv=True, compensate for them.

    `data` is a `Gather`, an RSF file, or an array with time last, with `dt` and `start` in seconds.
    `q` is a number, a file as for `sfqfilter`, a table as from `read_table`, or an array of Q on
    the data's time axis, with one row, one a trace or one a gather. `tstart` is a number, an array
    or a file. Keywords are inv, gain, fref, mode, law, background and oneway, as for `sfqfilter`.
    The result is a `Gather` for a `Gather`, else a float32 array of the data's shape.
    """
    if isinstance(data, Gather):
        traces = q_filter(data.traces, q, dt=data.dt, start=data.start, tstart=tstart, **options)
        return replace(data, traces=traces)
    settings = _Keywords.from_keywords(options)
    with ExitStack() as files:

        def opener(path: str) -> RsfReader:
            return files.enter_context(RsfReader.open(path))

        if is_file(data):
            reader = opener(data)
            time, axes, samples = time_axis(reader), reader.axes[1:], reader.read_all()
        else:
            samples = np.asarray(data)
            time, axes = _time_of(samples, dt, start), _axes_of(samples.shape[:-1])
        apply = QFilter(settings, time.n, time.step, time.origin)
        field = _as_field(q, time, opener, settings)
        qsource.check_reach(field, apply.end)
        places = qsource.match_field(field, axes)
        horizon = _as_horizon(tstart, opener, axes)
        traces = samples.reshape(-1, time.n)
        result = np.empty(traces.shape, np.float32)
        for block in qsource.blocks_of(len(traces), apply.traces_a_block, field, places, horizon):
            which, profiles, times = block
            apply(traces[which], profiles, times, result[which])
    apply.report()
    return result.reshape(samples.shape)


def _time_of(samples: Array, dt: float | None, start: float) -> Axis:
    if dt is None or not 0 < dt < np.inf or not np.isfinite(start):
        raise InputError("an array of traces needs dt= above 0 and a finite start=, in seconds")
    if samples.ndim == 0 or samples.size == 0 or samples.dtype.kind not in "fiu":
        raise InputError(f"real traces are needed, not {samples.dtype} of shape {samples.shape}")
    return Axis(samples.shape[-1], start, dt)


def _axes_of(shape: tuple[int, ...]) -> tuple[Axis, ...]:
    return tuple(Axis(n) for n in reversed(shape)) or (Axis(1),)


def _as_field(q: Any, time: Axis, opener: qsource.Opener, options: TableOptions) -> QField:
    if isinstance(q, Mapping):
        table = {name: np.array(column, float).ravel() for name, column in q.items()}
        return table_field("q", table, (), options)
    if is_file(q) or np.ndim(q) == 0:
        return qsource.open_field(str(q), opener, options)
    values = np.asarray(q)
    if (count := values.shape[-1]) not in (1, time.n):
        raise InputError(f"q has {count} samples along its last axis, but the traces {time.n}")
    rows = QValues("q", values.reshape(-1, count).__getitem__, values.size // count)
    return sampled_field("q", replace(time, n=count), _axes_of(values.shape[:-1]), rows)


def _as_horizon(tstart: Any, opener: qsource.Opener, axes: tuple[Axis, ...]) -> Rows:
    if is_file(tstart):
        return qsource.open_horizon(str(tstart), opener, axes)
    times = np.asarray(tstart, float)
    return qsource.horizon_of("tstart", _axes_of(times.shape), times.ravel().__getitem__, axes)
