"""Ray-traced PP and PS gathers for the tests of layer stripping, made with none of the package's code."""

import runpy
from functools import cache

import numpy as np

from anelastic import strip_q
from support import ROOT

_TRACER = runpy.run_path(str(ROOT / "book/shekar/dipping/tracer.py"))
Earth, EVENTS = _TRACER["Earth"], _TRACER["EVENTS"]
OFFSETS, DT = np.arange(25, 2001, 25.0), 0.004
QS, QP = 30, 60


@cache
def flat_shot():
    """PP, PS and the events' times. Copy before changing."""
    return Earth().shot(OFFSETS)


def stripped(pp=None, ps=None, **changes):
    clean_pp, clean_ps, times = flat_shot()
    given = {"dt": DT, "offset": OFFSETS, **times, **changes}
    return strip_q(clean_pp if pp is None else pp, clean_ps if ps is None else ps, **given)


def with_noise(traces, level, generator):
    """`level` is a share of the weakest event's height: the PS reflection from the base."""
    height = np.abs(flat_shot()[1][:, 400:]).max()
    return traces + level * height * generator.standard_normal(traces.shape)
