"""Ray-theory gathers from Python."""

from typing import Any

from anelastic.api.inputs import as_array, as_model
from anelastic.api.signatures import public
from anelastic.formats.gathers import offset_factor
from anelastic.gather import Gather
from anelastic.modeling.rays import RayOptions, synthesize


@public(RayOptions)
def ray_gather(model: Any, offset: Any, *, half: bool = False, **options: Any) -> Gather:
    """Pressure-like PP primaries from a point source, with source and receivers on top.

    Amplitudes are isotropic Zoeppritz coefficients over geometrical spreading, as from `sfqsynth`.
    A direct wave would have height 1 at unit distance.

    Parameters
    ----------
    model : LayeredModel or its file
        The earth.
    offset : array or RSF file
        A value a trace [length].
    half : bool
        Whether the offsets are half-offsets.
    **options

    Returns
    -------
    Gather

    Examples
    --------
    >>> model = anelastic.LayeredModel([500, 0], [2000, 2500], [1000, 1300], 2000)
    >>> gather = anelastic.ray_gather(model, [0])
    >>> print(gather.times[gather.traces.argmax()])
    0.5
    """
    offsets = as_array(offset, "length").astype(float).ravel() * offset_factor(half)
    return synthesize(as_model(model), offsets, RayOptions.from_keywords(options))
