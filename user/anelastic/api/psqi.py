"""Prestack Q inversion from Python."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from anelastic.api.inputs import as_gather, as_model, as_velocities, as_wavelet
from anelastic.api.result import Result, plotted
from anelastic.api.signatures import FileName, public
from anelastic.arrivals.nmo import without_nmo
from anelastic.errors import InputError
from anelastic.formats.gathers import check_not_stacked
from anelastic.methods.psqi.fused import PsqiOptions, estimate
from anelastic.methods.psqi.horizons import IntervalOptions
from anelastic.options import option
from anelastic.plot import Canvas


@dataclass(frozen=True, kw_only=True)
class _Keywords(PsqiOptions, IntervalOptions):
    t1: float | None = option(None, "zero-offset time of the upper reflection", "s")
    v1: float | None = option(None, "stacking velocity at t1", "length/s")
    t2: float | None = option(None, "zero-offset time of the lower reflection", "s")
    v2: float | None = option(None, "stacking velocity at t2", "length/s")


@public(_Keywords)
def psqi(
    data: Any,
    *,
    dt: float | None = None,
    offset: Any = None,
    half: bool | None = None,
    start: float = 0.0,
    model: Any = None,
    wavelet: Any = None,
    tint: Any = None,
    velocities: Any = None,
    nmo: Any = None,
    tfile: Any = None,
    plot: FileName | None = None,
    **options: Any,
) -> Result:
    """Interval 1/Q between two times of a CMP gather, as `sfqpsqi` measures it.

    Give t1, v1, t2 and v2, or `tint` and `velocities`, or `model` and `layers`.

    Parameters
    ----------
    data : Gather, RSF file or array of shape (trace, time)
        One gather, with no deconvolution or AGC. `psqi_survey` takes many.
    dt, start : float
        An array's sample interval and the time of its first sample [s].
    offset : array or RSF file, optional
        A value a trace [length]; default: the data's own.
    half : bool, optional
        Whether the offsets are half-offsets; default: as the file's label says.
    model : LayeredModel or its file, optional
        In place of picks.
    wavelet : array or RSF file, optional
        With recipe="paper": the source's far-field pulse, as the reference.
    tint : pair of float, optional
        In place of t1 and t2: two times that need not be reflections [s].
    velocities : number, pair, a value a sample or RSF file, optional
        Stacking velocities, in place of v1 and v2 [length/s].
    nmo : number, a value a sample or RSF file, optional
        The velocities that flattened an NMO-corrected gather [length/s].
    tfile : RSF file, optional
        The trace headers of a file, for its geometry and its dead traces.
    plot : path, optional
        Where to save the page on which to judge the estimate, as `Result.plot` does.
    **options

    Returns
    -------
    Result
        One row: `invq` (1/Q), its standard error `invq_err`, `q`, the band `fmin` and `fmax` [Hz],
        and `flag`, which is 0 if all is well. What cannot be measured is NaN, with a flag.

    References
    ----------
    Reine, Clark and van der Baan (2012), Robust prestack Q-determination using surface seismic
    data: Part 1. Geophysics 77.

    Examples
    --------
    >>> model = anelastic.LayeredModel([600, 450, 0], [2000, 2400, 2800], 1000, 2000, qp=[100, 50, 120])
    >>> gather = anelastic.ray_gather(model, 12.5 * np.arange(1, 121))
    >>> row = anelastic.psqi(gather, t1=0.6, v1=2000, t2=0.975, v2=2160)
    >>> print(f"{row['invq']:.3f}, flag {row['flag']}")
    0.020, flag 0
    """
    settings = _Keywords.from_keywords(options)
    gather = as_gather(data, dt, offset, start, half, tfile)
    check_not_stacked(gather.positions)
    times, speeds = [settings.t1, settings.t2], [settings.v1, settings.v2]
    if tint is not None:
        if np.shape(tint) != (2,) or times != [None, None]:
            raise InputError("tint takes two times, in place of t1 and t2")
        times = list(tint)
    function = nmo if velocities is None else velocities
    if function is not None and speeds == [None, None] and None not in times:
        is_pair = np.shape(function) == (2,)
        at = np.array(times, float)
        speeds = list(
            function if is_pair else np.interp(at, gather.times, as_velocities(function, gather))
        )
    if sum(each is not None for each in times + speeds) != (4 if model is None else 0):
        raise InputError(
            "give all of t1, v1, t2 and v2, or tint and velocities, or model and layers"
        )
    horizons = (
        settings.from_picks(np.array([times, speeds], float))
        if model is None
        else settings.from_model(as_model(model))
    )
    if nmo is not None:
        gather = without_nmo(gather, as_velocities(nmo, gather))
    source = as_wavelet(wavelet, gather.dt, 0.0)
    found = estimate(gather, horizons, settings, source=source, is_picked=tint is None)

    def draw(canvas: Canvas) -> None:
        from anelastic.plot.psqi import draw_estimate

        draw_estimate(found, settings, canvas)

    return plotted(Result(found.row, draw), plot)
