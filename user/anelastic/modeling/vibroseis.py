"""Innanen's synthetic: a wave in one dimension, read at the distances of a walkaway VSP."""

from collections.abc import Callable

import numpy as np

from anelastic.gather import Array
from anelastic.modeling.reflectivity.modeller import Modeller
from anelastic.modeling.reflectivity.survey import ModelOptions, Receivers
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.layers import LayeredModel


def walkaway(
    model: LayeredModel,
    sweep: Wavelet,
    distances: Array,
    count: int,
    slowness_factor: Callable[[Array, Array], Array],
) -> Array:
    """Traces of `count` samples from time 0, with all reflections and no spreading.

    The wave that goes down from depth 0 is the sweep itself, whatever the top layer's impedance.
    """
    modeller = Modeller(
        model,
        Receivers(np.zeros(1), np.append(0, distances)),
        ModelOptions(wave="plane", source="force", nt=count, dt=sweep.dt),
        sweep,
        dispersion=lambda frequency, invq: 1 / slowness_factor(frequency, invq),
    )
    top = LayeredModel(0 * model.vp[:1], model.vp[:1], model.vs[:1], model.rho[:1], model.qp[:1])
    response = modeller.response(model)[0, 1:, 0] / modeller.response(top)[0, 0, 0]
    return modeller.record.to_time(response * modeller.spectrum)
