"""Q filtering from Python."""

import math
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, check_axis, check_goes_with_file, is_file
from anelastic.api.signatures import public
from anelastic.errors import InputError
from anelastic.filtering.paths import Paths
from anelastic.filtering.qfilter import QFilter
from anelastic.filtering.response import FilterOptions
from anelastic.formats import qpaths, qsource
from anelastic.formats.gathers import is_shared, offset_factor, time_axis
from anelastic.formats.qfield import QField, QValues, Rows, sampled_field
from anelastic.formats.qtable import TableOptions, table_field
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Array, Gather


@dataclass(frozen=True, kw_only=True)
class _Keywords(FilterOptions, TableOptions):
    pass


@public(_Keywords)
def q_filter(
    data: Any,
    q: Any,
    *,
    dt: float | None = None,
    start: float = 0.0,
    tstart: Any = 0.0,
    vnmo: Any = None,
    offsets: Any = None,
    half: bool | None = None,
    tfile: Any = None,
    **options: Any,
) -> Any:
    """Apply the loss and dispersion of Q to traces or, with inv=True, compensate for them.

    The law is Kjartansson's unless `law` says otherwise, as for `sfqfilter`.

    Parameters
    ----------
    data : Gather, RSF file or array with time last
        The traces.
    q : number, Result, table, file or array
        Q. An array lies on the data's time axis, with one row, one a trace or one a gather. A
        `Result` gives its intervals, or from `post_q` its volume.
    dt, start : float
        An array's sample interval and the time of its first sample [s].
    tstart : number, array or RSF file
        The time at which the loss begins, such as the sea bed's [s].
    vnmo : number, array or RSF file, optional
        NMO velocity [length/s]. With it, the loss follows each offset's path.
    offsets : array, optional
        With `vnmo` and an array of traces: for one gather or for all [length].
    half : bool, optional
        Whether the offsets are half-offsets.
    tfile : RSF file, optional
        The trace headers of a file, for each trace's CDP and offset.
    **options

    Returns
    -------
    Gather or ndarray
        A `Gather` for a `Gather`, and else a float32 array of the data's shape.

    Examples
    --------
    >>> tone = np.sin(2 * np.pi * 25 * 0.002 * np.arange(1000))
    >>> lossy = anelastic.q_filter(tone, 50, dt=0.002, fref=25)
    >>> print(f"{lossy[505]:.2f} for {np.exp(-np.pi * 25 * 1.01 / 50):.2f}")
    0.20 for 0.20
    """
    check_goes_with_file(tfile, data)
    if isinstance(data, Gather):
        check_axis(data, dt, start)
        offsets = data.positions if offsets is None else offsets
        options |= {"tstart": tstart, "vnmo": vnmo, "offsets": offsets, "half": half}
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
        traces = samples.reshape(-1, time.n)
        headers = None if tfile is None else qsource.TraceHeaders(opener(tfile), len(traces))
        places = qsource.match_field(field, axes, headers)
        horizon = _as_horizon(tstart, opener, axes, headers)
        result = np.empty(traces.shape, np.float32)
        paths, size = None, apply.traces_a_block
        if vnmo is not None:
            if offsets is None and is_file(data):
                offsets = qpaths.open_offsets(reader, None, headers, half)(np.arange(len(traces)))
            elif offsets is not None:
                offsets = offset_factor(half) * as_array(offsets, "length")
            paths = _as_paths(vnmo, offsets, time, opener, axes, headers)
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
    if np.ndim(getattr(q, "volume", 0)) > 1:
        times = Axis(len(q.times), q.times[0], q.times[1] - q.times[0])
        traces = q.volume.reshape(-1, times.n)
        volume = QValues("q", traces.__getitem__, len(traces), "1/Q")
        return sampled_field("q", times, _axes_of(q.volume.shape[:-1]), volume)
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


def _as_horizon(
    tstart: Any,
    opener: qsource.Opener,
    axes: tuple[Axis, ...],
    headers: qsource.TraceHeaders | None,
) -> Rows:
    if is_file(tstart):
        return qsource.open_horizon(str(tstart), opener, axes, headers)
    times = np.asarray(tstart, float)
    return qsource.horizon_of("tstart", _axes_of(times.shape), times.ravel().__getitem__, axes)


def _as_paths(
    vnmo: Any,
    offsets: Any,
    time: Axis,
    opener: qsource.Opener,
    axes: tuple[Axis, ...],
    headers: qsource.TraceHeaders | None,
) -> Callable[[Array], Paths]:
    if offsets is None:
        raise InputError("vnmo= on an array of traces needs offsets=")
    axes = axes or (Axis(1),)
    is_shared("offsets", np.size(offsets), axes[0].n, math.prod(axis.n for axis in axes[1:]))
    distances = qpaths.repeated(np.ravel(offsets))
    if is_file(vnmo) or np.ndim(vnmo) == 0:
        return qpaths.open_paths(str(vnmo), opener, distances, axes, headers)
    if (count := np.shape(vnmo)[-1]) not in (1, time.n):
        raise InputError(f"vnmo has {count} samples along its last axis, but the traces {time.n}")
    rows = np.reshape(vnmo, (-1, count))
    places = qsource.match_places("vnmo", _axes_of(np.shape(vnmo)[:-1]), axes)
    return qpaths.paths_of(replace(time, n=count), lambda at: rows[places(at)], distances)
