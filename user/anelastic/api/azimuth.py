"""Azimuthal Q from Python."""

from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_gather, header_rows
from anelastic.api.result import Result, flattened, plotted
from anelastic.api.signatures import FileName, public
from anelastic.errors import InputError
from anelastic.methods.azimuth.event import Picks
from anelastic.methods.azimuth.result import (
    FIT_COLUMNS,
    SECTOR_COLUMNS,
    AzimuthOptions,
    Superbin,
    tabulate,
)
from anelastic.plot import Canvas
from anelastic.survey.azimuth import header_azimuths


@public(AzimuthOptions)
def azimuthal_q(
    data: Any,
    *,
    azimuth: Any = None,
    t0: float,
    vnmo: float,
    vslow: float | None = None,
    vazimuth: float | None = None,
    tref: float | None = None,
    vref: float | None = None,
    dt: float | None = None,
    offset: Any = None,
    half: bool | None = None,
    start: float = 0.0,
    elastic: Any = None,
    tfile: Any = None,
    plot: FileName | None = None,
    **options: Any,
) -> Result:
    """1/Q against azimuth from one reflection of a superbin, as `sfqazimuth` measures it.

    Parameters
    ----------
    data : Gather, RSF file or array of shape (trace, time)
        One superbin, with statics but no NMO. `azimuthal_survey` takes many.
    azimuth : array or RSF file, optional
        From source to receiver, a value a trace [degrees clockwise from north]; default: from `tfile`.
    t0, vnmo : float
        The reflection's zero-offset time [s] and its fast NMO velocity [length/s].
    vslow, vazimuth : float, optional
        The slow NMO velocity [length/s], and the direction of the fast one [degrees].
    tref, vref : float, optional
        Time [s] and NMO velocity of a shallower reflection, which cancels the stations.
    dt, start : float
        An array's sample interval and the time of its first sample [s].
    offset : array or RSF file, optional
        A value a trace [length]; default: the data's own.
    half : bool, optional
        Whether the offsets are half-offsets; default: as the file's label says.
    elastic : Gather or RSF file, optional
        A gather modelled from a log with no Q, whose thin-layer loss is removed.
    tfile : RSF file, optional
        The trace headers of a file, for its geometry and its dead traces.
    plot : path, optional
        Where to save the page on which to judge the estimate, as `Result.plot` does.
    **options

    Returns
    -------
    Result
        A row a sector: `azimuth`, `invq`, `invq_err` and `flag`. Its `fit` has `azimuth_max`,
        `invq_min`, `invq_max` and `pvalue`. With `ranges`, the columns of `sectors` and of `fit`
        gain a first axis that counts the ranges of offset.

    References
    ----------
    Vasconcelos and Jenner (2005), Estimation of azimuthally varying attenuation from surface
    seismic data.

    Examples
    --------
    >>> random = np.random.default_rng(1)
    >>> offset, azimuth = random.uniform(50, 1000, 600), random.uniform(0, 360, 600)
    >>> layer = anelastic.LayeredModel(thick=[1000, 0], vp=2000, vs=0, rho=[2000, 2600])
    >>> q = 1 / (0.015 + 0.005 * np.cos(np.radians(2 * (azimuth - 70))))
    >>> lossy = anelastic.q_filter(anelastic.ray_gather(layer, offset, nt=700), q[:, None], fref=35)
    >>> round(anelastic.azimuthal_q(lossy, azimuth=azimuth, t0=1, vnmo=2000).fit["azimuth_max"])
    70
    """
    settings = AzimuthOptions.from_keywords(options).with_recipe()
    picks = Picks(t0=t0, vnmo=vnmo, vslow=vslow, vazimuth=vazimuth, tref=tref, vref=vref)
    if azimuth is None and tfile is None:
        raise InputError("azimuth= or tfile= is needed, to give each trace's azimuth")
    gather = as_gather(data, dt, offset, start, half, tfile)
    if azimuth is None:
        azimuth = header_azimuths(header_rows(tfile), gather.positions)
    azimuths = as_array(azimuth, "angle").ravel()
    if len(azimuths) != len(gather.traces):
        raise InputError(f"azimuth has {len(azimuths)} values for {len(gather.traces)} traces")
    picks.check_against(gather)
    superbin = Superbin().cut(gather, azimuths, picks, settings)
    superbin = superbin.measured(settings, None if elastic is None else as_gather(elastic))
    tables = tabulate(superbin.inverted(settings))
    sectors, fit = (
        np.moveaxis(tables[name] if settings.ranges else tables[name][0], -1, 0)
        for name in ("sectors", "fit")
    )

    def draw(canvas: Canvas) -> None:
        from anelastic.plot.azimuth import draw_superbin

        draw_superbin(superbin, superbin.inverted(settings, keep_pairs=True), canvas)

    rows = dict(zip(SECTOR_COLUMNS, sectors, strict=True))
    row = dict(zip(FIT_COLUMNS, fit, strict=True))
    return plotted(Result(flattened(rows), draw, sectors=rows, fit=row), plot)
