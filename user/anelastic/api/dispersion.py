"""Dispersion and Q from uncorrelated vibroseis, from Python."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_gather, header_rows, is_file
from anelastic.api.result import Result, flattened, plotted
from anelastic.api.signatures import FileName, public
from anelastic.errors import InputError
from anelastic.formats.gathers import header_distances, offset_factor
from anelastic.formats.pilot import read_pilot
from anelastic.formats.rsf import RsfReader
from anelastic.gather import Gather
from anelastic.methods.dispersion.measure import measure
from anelastic.methods.dispersion.options import DispersionOptions
from anelastic.methods.dispersion.pilot import choose_pilot
from anelastic.modeling.sweeps import SweepOptions
from anelastic.plot import Canvas


@dataclass(frozen=True, kw_only=True)
class _Keywords(DispersionOptions, SweepOptions):
    pass


@public(_Keywords)
def dispersion(
    data: Any,
    sweep: Any = None,
    *,
    dist: Any = None,
    offset: Any = None,
    depth: Any = None,
    sz: float = 0.0,
    half: bool | None = None,
    dt: float | None = None,
    start: float = 0.0,
    sweep_start: float = 0.0,
    channel: int | None = None,
    tfile: Any = None,
    plot: FileName | None = None,
    **options: Any,
) -> Result:
    """Phase and group velocity, and Q, from an uncorrelated vibroseis record, as by `sfqdisp`.

    The pilot is `sweep`, or the trace `channel`, or is made from fstart, fend and duration.

    Parameters
    ----------
    data : Gather, RSF file or array of shape (trace, time)
        One record.
    sweep : array or RSF file, optional
        The pilot. An array is sampled like the data.
    dist : number, array or RSF file, optional
        Distance from the source, one or a value a trace [length].
    offset, depth : number, array or RSF file, optional
        In place of `dist`: those of the receivers [length].
    sz : float
        The depth of the source, for `offset` and `depth` [length].
    half : bool, optional
        Whether the offsets are half-offsets.
    dt, start : float
        An array's sample interval and the time of its first sample [s].
    sweep_start : float
        The time of the first sample of a pilot that is an array [s].
    channel : int, optional
        The trace that holds the pilot, counted from 0.
    tfile : RSF file, optional
        The trace headers of a file, in place of `dist`.
    plot : path, optional
        Where to save the page on which to judge the estimate, as `Result.plot` does.
    **options

    Returns
    -------
    Result
        A row a trace and frequency: `freq` [Hz], `vphase` and `vgroup` [length/s]. `curves` has the
        same columns in the shape (trace, frequency), `mean` one curve from all traces, `paths` a
        row a trace, and `fit` the one `invq`, `invq_err` and `flag`.

    References
    ----------
    Innanen, Estimating anelastic dispersion from uncorrelated vibe data. CREWES research report.

    Examples
    --------
    >>> t = 0.002 * np.arange(2000)
    >>> sweep = np.sin(2 * np.pi * (10 + 10 * t) * t) * np.clip(5 * np.minimum(t, 4 - t), 0, 1)
    >>> rock = anelastic.LayeredModel(thick=[0], vp=2000, vs=0, rho=2000, qp=25)
    >>> record = anelastic.model_gather(rock, [0], rz=600, comp="p", wavelet=sweep, dt=0.002, nt=2500)
    >>> round(anelastic.dispersion(record, sweep, dist=600).fit["q"])
    25
    """
    settings = _Keywords.from_keywords(options)
    record = as_gather(data, dt, np.zeros(_count(data)), start)
    ways = dist is not None, offset is not None and depth is not None, tfile is not None
    if sum(ways) != 1:
        raise InputError("give one of dist=, offset= with depth=, and tfile=")
    if tfile is not None:
        dist = header_distances(header_rows(tfile), half)
    elif dist is None:
        across, down = (as_array(each, "length").ravel() for each in (offset, depth))
        dist = np.hypot(offset_factor(half) * across, down - sz)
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
    found = measure(*shot, settings, strict=True)

    def draw(canvas: Canvas) -> None:
        from anelastic.plot.dispersion import draw_dispersion

        draw_dispersion(found, *shot, canvas)

    tables = {name: getattr(found, name) for name in ("curves", "mean", "paths", "fit")}
    return plotted(Result(flattened(found.curves), draw, **tables), plot)


def _count(data: Any) -> int:
    if is_file(data):
        with RsfReader.open(data) as reader:
            return reader.header.axis(2).n
    return len(np.atleast_2d(data.traces if isinstance(data, Gather) else data))
