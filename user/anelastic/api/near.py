"""Near-surface Qp and Qs from Python."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from anelastic.api.inputs import (
    as_array,
    as_gather,
    as_model,
    as_wavelet,
    check_goes_with_file,
    gathers_in,
    is_file,
)
from anelastic.api.result import Result, plotted
from anelastic.api.signatures import FileName, public
from anelastic.gather import Array, Gather
from anelastic.methods.near.options import NearOptions
from anelastic.methods.near.result import estimate
from anelastic.options import option
from anelastic.plot import Canvas
from anelastic.programs.near import scan_mapper
from anelastic.survey.parallel import ParallelOptions


@dataclass(frozen=True, kw_only=True)
class _Keywords(NearOptions, ParallelOptions):
    workers: int | None = option(1, "processes that share the scan of recipe=paper", at_least=1)


@public(_Keywords)
def near_surface_q(
    data: Any,
    model: Any,
    *,
    wavelet: Any = None,
    wavelet_start: float = 0.0,
    dt: float | None = None,
    offset: Any = None,
    half: bool | None = None,
    start: float = 0.0,
    elevation: Any = None,
    tfile: Any = None,
    plot: FileName | None = None,
    **options: Any,
) -> Result:
    """Qp and Qs of each near-surface layer, as `sfqnear` measures them.

    Parameters
    ----------
    data : Gather, RSF file, array of shape ([shot,] trace, time), or a list of those
        Shots of a vertical force into vertical receivers on the surface, with no AGC or mute.
    model : LayeredModel or its file
        Thicknesses, velocities and densities. It needs no Q.
    wavelet : array or RSF file, optional
        The force; default: estimated from the nearest trace.
    wavelet_start : float
        The time of the first sample of a wavelet that is an array [s].
    dt, start : float
        An array's sample interval and the time of its first sample [s].
    offset : array or RSF file, optional
        A value a trace [length]; default: the data's own.
    half : bool, optional
        Whether the offsets are half-offsets; default: as the file's label says.
    elevation : array or RSF file, optional
        Heights of the receivers above the model's top [length].
    tfile : RSF file, optional
        The trace headers of a file, for its geometry and its dead traces.
    plot : path, optional
        Where to save the page on which to judge the estimate, as `Result.plot` does.
    **options

    Returns
    -------
    Result
        A row a layer: `qp`, `qs`, their standard errors `qp_err` and `qs_err`, and `flag`. What the
        data do not resolve is NaN, or follows from `ratio`, and is flagged.

    References
    ----------
    El Yadari and Mulder, Elastic near-surface attenuation estimation for an Oman seismic data set.
    Conference abstract P333.

    Examples
    --------
    >>> soil = {"thick": [15, 0], "vp": [800, 1600], "vs": [350, 800], "rho": [1800, 2000]}
    >>> phase = (np.pi * 20 * (0.004 * np.arange(40) - 0.08)) ** 2
    >>> source = {"wavelet": (1 - 2 * phase) * np.exp(-phase), "sz": 1, "fref": 30}
    >>> earth = anelastic.LayeredModel(**soil, qp=[30, 80], qs=[15, 40])
    >>> x = 10.0 * np.arange(1, 25)
    >>> shot = anelastic.model_gather(earth, x, source="force", free=True, dt=0.004, nt=250, **source)
    >>> round(anelastic.near_surface_q(shot, anelastic.LayeredModel(**soil), **source)["qs"][0])
    15
    """
    settings = _Keywords.from_keywords(options)
    check_goes_with_file(tfile, data)
    offsets = None if offset is None else as_array(offset, "length")
    shots = _as_shots(data, dt, offsets, start, half, tfile)
    source = as_wavelet(wavelet, shots[0].dt, wavelet_start)
    heights = None if elevation is None else as_array(elevation, "length").ravel()
    mapper = map if settings.workers == 1 and not settings.scheduler else scan_mapper(settings)
    found = estimate(shots, as_model(model), source, settings, heights, mapper=mapper)

    def draw(canvas: Canvas) -> None:
        from anelastic.plot.near import draw_result

        draw_result(canvas, found)

    return plotted(Result(found.columns, draw), plot)


def _as_shots(
    data: Any,
    dt: float | None,
    offset: Array | None,
    start: float,
    half: bool | None,
    tfile: Any = None,
) -> list[Gather]:
    if is_file(data):
        return gathers_in(data, offset, half, tfile)
    if isinstance(data, Gather) or not len(data) or not _is_shot(data[0]):
        return [as_gather(data, dt, offset, start, half)]
    is_own = offset is not None and offset.ndim == 2 and len(offset) == len(data)
    offsets = list(offset) if is_own and offset is not None else [offset] * len(data)
    pairs = zip(data, offsets, strict=True)
    return [
        shot for each, positions in pairs for shot in _as_shots(each, dt, positions, start, half)
    ]


def _is_shot(value: Any) -> bool:
    return is_file(value) or isinstance(value, Gather) or np.ndim(value) == 2
