"""Q from a VSP, from Python."""

from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_gather, as_model, is_file
from anelastic.api.result import Result, plotted
from anelastic.api.signatures import FileName, public
from anelastic.errors import InputError
from anelastic.formats.rsf import RsfReader
from anelastic.formats.vsp import VspStream, read_monitor, read_picks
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
    components = _as_components(data, dt, depth, start)
    shots = None if shot is None else as_array(shot).ravel()
    recording = Recording(components, _as_picks(pick), _as_monitor(monitor, components[0]), shots)
    result = estimate(recording, settings, None if model is None else as_model(model))

    def draw(canvas: Canvas) -> None:
        from anelastic.plot.vsp import draw_estimate

        draw_estimate(result, canvas)

    tables = {"intervals": result.intervals, "profile": result.profile(), "levels": result.levels()}
    return plotted(Result(result.intervals, draw, **tables), plot)


def _as_components(data: Any, dt: float | None, depth: Any, start: float) -> tuple[Gather, ...]:
    if not is_file(data):
        parts = [data] if isinstance(data, Gather) or np.ndim(data) != 3 else data
        return tuple(as_gather(each, dt, depth, start) for each in parts)
    with RsfReader.open(data) as reader:
        stream = VspStream(
            reader, None if depth is None else as_array(depth, "length").ravel(), None
        )
        if stream.count > 1:
            raise InputError(f"{reader.source} holds {stream.count} VSPs, but one is needed")
        return next(iter(stream))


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
