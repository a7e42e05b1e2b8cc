"""Ray-theory gathers from Python."""

from typing import Any

from anelastic.api.inputs import as_array, as_model
from anelastic.formats.gathers import offset_factor
from anelastic.gather import Gather
from anelastic.modeling.rays import RayOptions, synthesize


def ray_gather(model: Any, offset: Any, *, half: bool = False, **options: Any) -> Gather:
    """Pressure-like PP primaries from a point source, with source and receivers on top.

    `model` is a `LayeredModel` or its file. Amplitudes are isotropic Zoeppritz coefficients over
    geometrical spreading; a direct wave would have height 1 at unit distance. Keywords are the
    parameters of `sfqsynth`: half, nt, dt, freq, law and fref.
    """
    offsets = as_array(offset, "length").astype(float).ravel() * offset_factor(half)
    return synthesize(as_model(model), offsets, RayOptions.from_keywords(options))
