"""Full-wavefield gathers from Python."""

from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_model, as_wavelet
from anelastic.formats.gathers import offset_factor
from anelastic.gather import Gather
from anelastic.modeling.reflectivity.modeller import Modeller
from anelastic.modeling.reflectivity.survey import ModelOptions, Receivers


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
    """The full wavefield of a layered earth, by the reflectivity method.

    `model` is a `LayeredModel` or its file. `offset` holds slownesses for wave="plane". `azimuth`
    is in degrees clockwise from north, one or a value an offset. `wavelet` is the force or moment:
    an RSF file, or an array sampled at `dt` from the time `wavelet_start`; without it, a Ricker of
    `freq` that peaks at time 0. Other keywords are the parameters of `sfqmodel`.

    With several depths `rz`, the traces run through the depths below each offset in turn; the
    gather's positions are the depths if there is one offset, and otherwise the offsets.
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
