"""Q filtering from Python."""

import math
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from anelastic.api.inputs import is_file
from anelastic.errors import InputError
from anelastic.filtering.paths import Paths
from anelastic.filtering.qfilter import QFilter
from anelastic.filtering.response import FilterOptions
from anelastic.formats import qpaths, qsource
from anelastic.formats.gathers import is_shared, time_axis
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
    vnmo: Any = None,
    offsets: Any = None,
    **options: Any,
) -> Any:
    """Apply the loss and dispersion of Q to traces or, with inv=True, compensate for them.

    `data` is a `Gather`, an RSF file, or an array with time last, with `dt` and `start` in seconds.
    `q` is a number, a file as for `sfqfilter`, a table as from `read_table`, or an array of Q on
    the data's time axis, with one row, one a trace or one a gather. `tstart` is a number, an array
    or a file. With `vnmo`, the NMO velocity as a number, a file or an array like that of Q, the loss
    follows each offset's path; an array of traces then needs `offsets`, for one gather or for all.
    Keywords are inv, adj, gain, fref, mode, law, background and oneway, as for `sfqfilter`.
    The result is a `Gather` for a `Gather`, else a float32 array of the data's shape.
    """
    if isinstance(data, Gather):
        offsets = data.positions if offsets is None else offsets
        options |= {"tstart": tstart, "vnmo": vnmo, "offsets": offsets}
        traces = q_filter(data.traces, q, dt=data.dt, start=data.start, **options)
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
        paths, size = None, apply.traces_a_block
        if vnmo is not None:
            if offsets is None and is_file(data):
                offsets = qpaths.open_offsets(reader, None, None, None)(
                    np.arange(reader.header.axis(2).n)
                )
            paths = _as_paths(vnmo, offsets, time, opener, axes)
        blocks = qsource.blocks_of(len(traces), size, field, places, horizon, paths)
        for which, profiles, times, rays in blocks:
            apply(traces[which], profiles, times, rays, result[which])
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


def _as_paths(
    vnmo: Any, offsets: Any, time: Axis, opener: qsource.Opener, axes: tuple[Axis, ...]
) -> Callable[[Array], Paths]:
    if offsets is None:
        raise InputError("vnmo= on an array of traces needs offsets=")
    axes = axes or (Axis(1),)
    is_shared("offsets", np.size(offsets), axes[0].n, math.prod(axis.n for axis in axes[1:]))
    distances = qpaths.repeated(np.ravel(offsets))
    if is_file(vnmo) or np.ndim(vnmo) == 0:
        return qpaths.open_paths(str(vnmo), opener, distances, axes)
    if (count := np.shape(vnmo)[-1]) not in (1, time.n):
        raise InputError(f"vnmo has {count} samples along its last axis, but the traces {time.n}")
    rows = np.reshape(vnmo, (-1, count))
    places = qsource.match_places("vnmo", _axes_of(np.shape(vnmo)[:-1]), axes)
    return qpaths.paths_of(replace(time, n=count), lambda at: rows[places(at)], distances)
