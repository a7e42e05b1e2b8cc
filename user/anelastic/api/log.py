"""Layered models from well logs, from Python."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from anelastic.api.inputs import as_array
from anelastic.api.signatures import public
from anelastic.errors import InputError
from anelastic.formats.las import CurveOptions, log_from_samples, read_log
from anelastic.modeling.blocking import BlockOptions, block_log
from anelastic.physics.layers import LayeredModel


@dataclass(frozen=True, kw_only=True)
class _Keywords(BlockOptions, CurveOptions):
    def check(self) -> None:
        BlockOptions.check(self)
        CurveOptions.check(self)


@public(_Keywords)
def model_from_log(
    log: Any, *, vp: Any = None, vs: Any = None, rho: Any = None, **options: Any
) -> LayeredModel:
    """Block a well log into a layered model, as `sfqlog` does.

    Parameters
    ----------
    log : path, array or RSF file
        A LAS file, or the depths of the curves below [m].
    vp, vs, rho : array or RSF file, optional
        Velocities [m/s] and density [kg/m³] at those depths, with NaN in their gaps.
    **options

    Returns
    -------
    LayeredModel

    Examples
    --------
    >>> depth = np.arange(0, 100, 0.5)
    >>> anelastic.model_from_log(depth, vp=np.full(200, 2500), block=25).vp[0].round()
    np.float64(2500.0)
    """
    settings = _Keywords.from_keywords(options)
    if vp is not None:
        depth = as_array(log).astype(float).ravel()
        curves = (
            np.full(depth.shape, np.nan) if each is None else as_array(each).astype(float).ravel()
            for each in (vp, vs, rho)
        )
        well = log_from_samples(depth, *curves)
    elif isinstance(log, str | os.PathLike) and vs is None and rho is None:
        well = read_log(os.fspath(log), settings)
    else:
        raise InputError("give a LAS file alone, or depths with vp=")
    return block_log(well, settings).model
