"""Azimuthal Q from Python."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_gather
from anelastic.errors import InputError
from anelastic.formats.units import one_length_unit
from anelastic.gather import Array
from anelastic.methods.azimuth.event import Picks
from anelastic.methods.azimuth.result import (
    FIT_COLUMNS,
    SECTOR_COLUMNS,
    AzimuthOptions,
    Superbin,
    tabulate,
)


@dataclass(frozen=True)
class AzimuthalQ:
    """The columns of `sfqazimuth`: `sectors` has a value a sector, and `fit` one number each.

    With `ranges`, each gains a first axis that counts the ranges of offset.
    """

    sectors: dict[str, Array]
    fit: dict[str, Any]


@one_length_unit()
def azimuthal_q(
    data: Any,
    *,
    azimuth: Any,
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
    **options: Any,
) -> AzimuthalQ:
    """1/Q against azimuth from one reflection of a superbin that has not been NMO-corrected.

    `data` is a `Gather`, an RSF file, or an array of shape (trace, time) with `dt` and `start` in
    seconds and `offset`. `azimuth` has a value a trace, in degrees clockwise from north. `elastic`
    is a `Gather` or an RSF file. Keywords are the parameters of `sfqazimuth`. What cannot be
    measured gets NaN and a flag.
    """
    settings = AzimuthOptions.from_keywords(options).with_recipe()
    picks = Picks(t0=t0, vnmo=vnmo, vslow=vslow, vazimuth=vazimuth, tref=tref, vref=vref)
    gather, azimuths = as_gather(data, dt, offset, start, half), as_array(azimuth, "angle").ravel()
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
    return AzimuthalQ(
        dict(zip(SECTOR_COLUMNS, sectors, strict=True)), dict(zip(FIT_COLUMNS, fit, strict=True))
    )
