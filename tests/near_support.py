"""A small land shot for the tests of energy matching."""

from functools import cache

import numpy as np

from anelastic import LayeredModel, model_gather
from support import ricker

TRUTH = LayeredModel([8, 0], [600, 1300], [280, 650], [1800, 2050], qp=[30, 60], qs=[15, 30])
ELASTIC = LayeredModel(TRUTH.thick, TRUTH.vp, TRUTH.vs, TRUTH.rho)
DT, OFFSETS = 0.004, 6.0 * np.arange(1, 21)
WAVELET = ricker(DT * np.arange(31) - 0.06, 25)
SOURCE = {"wavelet": WAVELET, "sz": 1, "fref": 25}


def shot_over(model):
    return model_gather(model, OFFSETS, source="force", free=True, nt=160, dt=DT, **SOURCE)


@cache
def shot():
    return shot_over(TRUTH)
