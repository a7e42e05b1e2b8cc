"""Q from a VSP, from Python."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_gather, as_model, is_file
from anelastic.errors import InputError
from anelastic.formats.rsf import RsfReader
from anelastic.formats.units import one_length_unit
from anelastic.formats.vsp import VspStream, read_monitor, read_picks
from anelastic.gather import Array, Gather
from anelastic.methods.vsp.options import VspOptions
from anelastic.methods.vsp.recording import Recording
from anelastic.methods.vsp.result import estimate


@dataclass(frozen=True)
class VspQ:
    """The tables of `sfqvsp`, each as {column: a value a row}."""

    intervals: dict[str, Array]
    profile: dict[str, Array]
    levels: dict[str, Array]


@one_length_unit()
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
    zint: Any = None,
    **options: Any,
) -> VspQ:
    """Interval 1/Q, and its profile, from the direct wave of one VSP.

    `data` is a `Gather`, an RSF file, or an array of shape (level, time) or (component, level,
    time) with `dt` and `start` in seconds and `depth`. `zint` holds the depths that bound the
    intervals. `pick` has a first break a level, in seconds, and `monitor` a trace a level. `model`,
    a `LayeredModel` or its file, adds intrinsic Q. Other keywords are the parameters of `sfqvsp`.
    An interval that cannot be measured gives NaN and a flag.
    """
    bounds = None if zint is None else tuple(np.ravel(zint).tolist())
    settings = VspOptions.from_keywords(options | {"zint": bounds})
    components = _as_components(data, dt, depth, start)
    shots = None if shot is None else as_array(shot).ravel()
    recording = Recording(components, _as_picks(pick), _as_monitor(monitor, components[0]), shots)
    result = estimate(recording, settings, None if model is None else as_model(model))
    return VspQ(result.intervals, result.profile(), result.levels())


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
