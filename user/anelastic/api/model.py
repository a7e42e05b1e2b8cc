"""Full-wavefield gathers from Python."""

from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_model, as_wavelet
from anelastic.api.signatures import public
from anelastic.formats.gathers import offset_factor
from anelastic.gather import Gather
from anelastic.modeling.reflectivity.modeller import Modeller
from anelastic.modeling.reflectivity.survey import ModelOptions, Receivers


@public(ModelOptions)
def model_gather(
    model: Any,
    offset: Any,
    *,
    half: bool = False,
    rz: Any = 0.0,
    azimuth: Any = 0.0,
    wavelet: Any = None,
    wavelet_start: float = 0.0,
    **options: Any,
) -> Gather:
    """The full wavefield of a layered earth, by the reflectivity method, as from `sfqmodel`.

    Parameters
    ----------
    model : LayeredModel or its file
        The earth.
    offset : array or RSF file
        Offsets [length], or slownesses for wave="plane".
    half : bool
        Whether the offsets are half-offsets.
    rz : number, array or RSF file
        Depths of the receivers [length].
    azimuth : number, array or RSF file
        One, or a value an offset [degrees clockwise from north].
    wavelet : array or RSF file, optional
        The force or moment; default: a Ricker of `freq` that peaks at time 0.
    wavelet_start : float
        The time of the first sample of a wavelet that is an array, sampled at `dt` [s].
    **options

    Returns
    -------
    Gather
        With several depths, the traces run through the depths below each offset in turn. The
        positions are the depths if there is one offset, and otherwise the offsets.

    Examples
    --------
    >>> model = anelastic.LayeredModel([500, 0], [2000, 2500], [1000, 1300], 2000, qp=[100, 40])
    >>> anelastic.model_gather(model, [100, 200], sz=10, nt=400).traces.shape
    (2, 400)
    """
    settings = ModelOptions.from_keywords(options)
    layers = as_model(model)
    offsets = offset_factor(half) * as_array(offset)
    receivers = Receivers(offsets, as_array(rz, "length"), as_array(azimuth, "angle"))
    modeller = Modeller(
        layers, receivers, settings, as_wavelet(wavelet, settings.dt, wavelet_start)
    )
    traces = modeller.traces(layers)[0].swapaxes(0, 1).reshape(-1, modeller.record.nt)
    is_well = len(receivers.offsets) == 1 < len(receivers.depths)
    positions = receivers.depths if is_well else np.repeat(receivers.offsets, len(receivers.depths))
    return Gather(traces.astype(np.float32), modeller.record.dt, positions)
