"""Near-surface Qp and Qs from Python."""

from typing import Any

import numpy as np

from anelastic.api.inputs import as_array, as_gather, as_model, as_wavelet, is_file, with_tuples
from anelastic.formats.gathers import GatherStream
from anelastic.formats.rsf import RsfReader
from anelastic.formats.units import one_length_unit
from anelastic.gather import Array, Gather
from anelastic.methods.near.options import NearOptions
from anelastic.methods.near.result import estimate


@one_length_unit()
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
    **options: Any,
) -> dict[str, Array]:
    """Qp and Qs of each layer, from shots of a vertical force into vertical surface receivers.

    `data` is a `Gather`, an RSF file, an array of shape (trace, time) or (shot, trace, time) with
    `dt` and `start` in seconds and `offset`, or a list of gathers or files. `model` is a
    `LayeredModel` or its file, and needs no Q. `wavelet` is an RSF file, or an array sampled like
    the data from the time `wavelet_start`; without it, it is estimated from the nearest trace.
    Other keywords are the parameters of `sfqnear`, and the result has its columns, a value a layer.
    """
    settings = NearOptions.from_keywords(with_tuples(options, "selev", "alpha"))
    shots = _as_shots(data, dt, None if offset is None else as_array(offset, "length"), start, half)
    source = as_wavelet(wavelet, shots[0].dt, wavelet_start)
    heights = None if elevation is None else as_array(elevation, "length").ravel()
    return estimate(shots, as_model(model), source, settings, heights).columns


def _as_shots(
    data: Any, dt: float | None, offset: Array | None, start: float, half: bool | None
) -> list[Gather]:
    if is_file(data):
        with RsfReader.open(data) as reader:
            return list(GatherStream(reader, offset, half=half))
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
