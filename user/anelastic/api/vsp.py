"""Q from a VSP, from Python."""

from contextlib import ExitStack
from typing import Any

import numpy as np

from anelastic.api.inputs import (
    as_array,
    as_gather,
    as_model,
    check_goes_with_file,
    is_file,
    opened,
)
from anelastic.api.result import Result, plotted
from anelastic.api.signatures import FileName, public
from anelastic.errors import InputError
from anelastic.formats.rsf import RsfReader
from anelastic.formats.vsp import VspStream, header_depths, read_monitor, read_picks
from anelastic.gather import Array, Gather
from anelastic.methods.vsp.options import VspOptions
from anelastic.methods.vsp.recording import Recording
from anelastic.methods.vsp.result import estimate
from anelastic.plot import Canvas


@public(VspOptions)
def vsp_q(
    data: Any,
    *,
    dt: float | None = None,
    depth: Any = None,
    start: float = 0.0,
    pick: Any = None,
    monitor: Any = None,
    shot: Any = None,
    model: Any = None,
    components: bool | None = None,
    tfile: Any = None,
    plot: FileName | None = None,
    **options: Any,
) -> Result:
    """Interval 1/Q, and its profile, from the direct wave of one VSP, as `sfqvsp` measures them.

    Parameters
    ----------
    data : Gather, RSF file or array of shape ([component,] level, time)
        The VSP, with no AGC or deconvolution.
    dt, start : float
        An array's sample interval and the time of its first sample [s].
    depth : array or RSF file, optional
        A value a level [length]; default: the data's own.
    pick : array or RSF file, optional
        A first break a level [s]; default: picked.
    monitor : Gather, array or RSF file, optional
        A trace a level, recorded near a source that changes.
    shot : array or RSF file, optional
        A shot number a level, so that each shot may have a loss of its own.
    model : LayeredModel or its file, optional
        Fine layers from the log, for intrinsic Q.
    components : bool, optional
        Whether axis 3 of a file holds components; default: if its label says so.
    tfile : RSF file, optional
        The trace headers of a file, for its geometry and its dead traces.
    plot : path, optional
        Where to save the page on which to judge the estimate, as `Result.plot` does.
    **options

    Returns
    -------
    Result
        A row an interval, also as `intervals`: `top`, `bottom`, `invq`, `invq_err` and `flag`.
        `profile` has 1/Q from level to level, and `levels` each one's first break and t* [s].

    Examples
    --------
    >>> model = anelastic.LayeredModel([500, 0], [2000, 2500], [1000, 1300], 2000, qp=[100, 40])
    >>> depths = np.arange(200, 881, 20)
    >>> vsp = anelastic.model_gather(model, [10], rz=depths, source="force", sz=5, nt=400)
    >>> anelastic.vsp_q(vsp, zint=[200, 500, 880])["invq"].round(3)
    array([0.01 , 0.025])
    """
    settings = VspOptions.from_keywords(options)
    check_goes_with_file(tfile, data)
    if is_file(data):
        parts, shots = _read(data, depth, components, tfile)
    else:
        is_one = isinstance(data, Gather) or np.ndim(data) != 3
        parts = tuple(as_gather(each, dt, depth, start) for each in ([data] if is_one else data))
        shots = None
    shots = shots if shot is None else as_array(shot).ravel()
    recording = Recording(parts, _as_picks(pick), _as_monitor(monitor, parts[0]), shots)
    result = estimate(recording, settings, None if model is None else as_model(model))

    def draw(canvas: Canvas) -> None:
        from anelastic.plot.vsp import draw_estimate

        draw_estimate(result, canvas)

    tables = {"intervals": result.intervals, "profile": result.profile(), "levels": result.levels()}
    return plotted(Result(result.intervals, draw, **tables), plot)


def _read(
    data: Any, depth: Any, components: bool | None, tfile: Any
) -> tuple[tuple[Gather, ...], Array | None]:
    """The components of one VSP, and the shot numbers in its headers."""
    depths = None if depth is None else as_array(depth, "length").ravel()
    with ExitStack() as files:

        def reader(path: Any) -> Any:
            return files.enter_context(opened(path))

        if depths is None and tfile is not None:
            depths = header_depths(reader(tfile))
        stream = VspStream(source := reader(data), depths, components, reader(tfile))
        if stream.count > 1:
            raise InputError(f"{source.source} holds {stream.count} VSPs, but one is needed")
        return next(iter(stream)), None if tfile is None else stream.header_shots(reader(tfile))[0]


def _as_picks(pick: Any) -> Array | None:
    if not is_file(pick):
        return None if pick is None else np.asarray(pick, float).ravel()
    with RsfReader.open(pick) as reader:
        return read_picks(reader)


def _as_monitor(monitor: Any, data: Gather) -> Gather | None:
    if monitor is None or isinstance(monitor, Gather):
        return monitor
    if not is_file(monitor):
        return Gather(monitor, data.dt, np.zeros(len(np.atleast_2d(monitor))))
    with RsfReader.open(monitor) as reader:
        return read_monitor(reader)
