"""Layered models from well logs, from Python."""

import os
from dataclasses import fields
from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, with_tuples
from anelastic.errors import InputError
from anelastic.formats.las import CurveOptions, log_from_samples, read_log
from anelastic.modeling.blocking import BlockOptions, block_log
from anelastic.physics.layers import LayeredModel


def model_from_log(
    log: Any, *, vp: Any = None, vs: Any = None, rho: Any = None, **options: Any
) -> LayeredModel:
    """Block a well log into a layered model, by Backus averaging unless `average` says otherwise.

    `log` is the path of a LAS file. Or it holds depths in m, with the curves `vp` and, if logged,
    `vs` and `rho` in m/s and kg/m³: each an array or an RSF file, with NaN in its gaps. Keywords
    are the parameters of `sfqlog`, such as block, top, bottom, overburden, qp and qs.
    """
    options = with_tuples(options, "qp", "qs", "zq")
    if vp is not None:
        depth = as_array(log).astype(float).ravel()
        curves = (
            np.full(depth.shape, np.nan) if each is None else as_array(each).astype(float).ravel()
            for each in (vp, vs, rho)
        )
        well = log_from_samples(depth, *curves)
    elif isinstance(log, str | os.PathLike) and vs is None and rho is None:
        names = [each.name for each in fields(CurveOptions) if each.name in options]
        well = read_log(os.fspath(log), CurveOptions(**{name: options.pop(name) for name in names}))
    else:
        raise InputError("give a LAS file alone, or depths with vp=")
    return block_log(well, BlockOptions.from_keywords(options)).model
