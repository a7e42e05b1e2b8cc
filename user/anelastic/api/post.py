"""Q from a stack, from Python."""

import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np

from anelastic.api.inputs import check_axis, check_goes_with_file, is_file
from anelastic.api.result import Result, flattened, plotted
from anelastic.api.signatures import FileName, public
from anelastic.errors import InputError
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.gather import Gather
from anelastic.methods.post.inversion import COLUMNS
from anelastic.methods.post.options import PostOptions
from anelastic.methods.post.volume import sample_times
from anelastic.options import option
from anelastic.programs.post import Shown
from anelastic.survey.parallel import ParallelOptions, ordered_map
from anelastic.survey.post import PostRun
from anelastic.survey.post_results import Results
from anelastic.survey.rows import HeldRows
from anelastic.survey.stack import Stack
from anelastic.survey.stack_sides import with_sides


@dataclass(frozen=True, kw_only=True)
class _Keywords(PostOptions, ParallelOptions):
    workers: int | None = option(1, "processes that share the traces", at_least=1)


@public(_Keywords)
def post_q(
    data: Any,
    *,
    dt: float | None = None,
    start: float = 0.0,
    tint: Any = (),
    tstart: Any = 0.0,
    vnmo: Any = None,
    tfile: Any = None,
    plot: FileName | None = None,
    **options: Any,
) -> Result:
    """1/Q and its error from a stacked or migrated line or volume, as `sfqpost` measures them.

    Parameters
    ----------
    data : array, Gather or RSF file
        Traces in two-way time. An array has the shape (trace, time) or (line, trace, time), and
        its coordinates count from 0.
    dt, start : float
        An array's sample interval and the time of its first sample, s.
    tint : sequence, optional
        The bounds of the intervals, s. Each is a time, or a horizon: an array or a file with a time
        a trace. Without them 1/Q is a smooth function of time.
    tstart : float, array or RSF file
        The time at which the loss begins, such as the sea bed's, s.
    vnmo : float, array or RSF file, optional
        The NMO velocity, for stretch; it needs `offsets` or `xmute` in the same unit of length. An
        array has a value a sample, for one trace or for each.
    tfile : RSF file, optional
        The trace headers of a file, for dead traces and for the grid of a volume.
    plot : path, optional
        Where to save the page on which to judge the estimate, as `Result.plot` does.
    **options

    Returns
    -------
    Result
        A row an interval or cell of time, for all traces pooled: `t1`, `t2`, `invq`, `invq_err` and
        `flag`. With both `tint` and `rect2`, each column of `table` has the shape ([line,] place, interval).
        `volume`, `error` and `resolution` (s) are sampled at `times`, for each trace if `rect2` is
        given, and else once for all.

    Examples
    --------
    >>> spikes = np.random.default_rng(1).laplace(size=(40, 600)).repeat(10, axis=0)
    >>> phase = (np.pi * 35 * 0.004 * np.arange(-12, 13)) ** 2
    >>> section = [np.convolve(each, (1 - 2 * phase) * np.exp(-phase), "same") for each in spikes]
    >>> stack = anelastic.q_filter(section, 100, dt=0.004)
    >>> anelastic.post_q(stack, dt=0.004, tint=[0.3, 2.1])["invq"].round(3)
    array([0.01])
    """
    settings = _Keywords.from_keywords(options)
    check_goes_with_file(tfile, data)
    with ExitStack() as cleanup:

        def opened(value: Any) -> Any:
            return cleanup.enter_context(RsfReader.open(value)) if is_file(value) else value

        folder = tempfile.gettempdir()
        if is_file(data):
            stack = Stack.open(reader := opened(data), opened(tfile), cleanup, folder)
            shape = tuple(axis.n for axis in reader.axes[:0:-1])
        else:
            stack, shape = _held(data, dt, start)
        if is_file(tint) or not np.iterable(tint):
            tint = () if tint is None else (tint,)
        bounds = [opened(each) for each in tint]
        stack = with_sides(stack, opened(tstart), bounds, opened(vnmo), cleanup, folder)
        run = PostRun(stack, settings, lambda work, n: ordered_map(work, range(n), n, settings))
        tables, traces, shown = [], [], Shown(run)
        for rows, samples in (results := Results(run, shown.keep)):
            tables += [] if rows is None else [rows]
            traces += list(samples)
        draw = shown.drawing(results)
    rows = np.concatenate(tables)
    rows = rows.reshape(*[axis.n for axis in run.table_axes[::-1]], -1)
    planes = np.concatenate(traces).swapaxes(0, 1)
    planes = planes.reshape(3, *(shape if settings.is_moving else ()), -1)
    table = dict(zip(COLUMNS, np.moveaxis(rows, -1, 0).astype(float), strict=True))
    arrays = dict(zip(("volume", "error", "resolution"), planes, strict=True))
    result = Result(
        flattened(table), draw, table=table, times=sample_times(run.estimator), **arrays
    )
    return plotted(result, plot)


def _held(data: Any, dt: float | None, start: float) -> tuple[Stack, tuple[int, ...]]:
    if isinstance(data, Gather):
        check_axis(data, dt, start)
        data, dt, start = data.traces, data.dt, data.start
    traces = np.asarray(data)
    if dt is None or not 0 < dt < np.inf:
        raise InputError("an array of traces needs dt=, its sample interval in seconds")
    if not 1 <= traces.ndim <= 3 or not traces.size or traces.dtype.kind not in "fiu":
        raise InputError("the traces must be real, of shape (trace, time) or (line, trace, time)")
    *shape, count = traces.shape
    along, across = [*(Axis(n) for n in shape[::-1] if n > 1), Axis(1), Axis(1)][:2]
    time = Axis(count, start, dt, "Time", "s")
    return Stack(time, along, across, HeldRows(traces.reshape(-1, count))), tuple(shape)
