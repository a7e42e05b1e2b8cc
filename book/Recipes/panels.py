"""Panels that several figures of the book share."""

from typing import Any

import numpy as np

from anelastic.formats.rsf import read_rsf
from anelastic.physics.layers import LayeredModel
from anelastic.plot.page import show_traces


def show_model(axes: Any, model: LayeredModel) -> None:
    """P velocity against depth in metres, a little way into the half-space."""
    bases = np.cumsum(model.thick[:-1])
    edges = np.r_[0, bases, 1.15 * bases[-1]]
    axes.plot(np.repeat(model.vp / 1e3, 2), np.repeat(edges, 2)[1:-1], linewidth=0.8)
    axes.set(title="Model", xlabel="P velocity (km/s)", ylabel="Depth (m)", ylim=(edges[-1], 0))


def show_gather(axes: Any, path: str, start: float, end: float, is_levelled: bool = False) -> None:
    """A gather in t-x, with offsets in metres, or in τ-p, between two times."""
    traces, header = read_rsf(path)
    if is_levelled:
        traces = traces / np.abs(traces).max(axis=1, keepdims=True)
    times, across = header.axis(1).values, header.axis(2)
    shown, is_taup = (times >= start) & (times <= end), across.label == "Slowness"
    show_traces(axes, traces[:, shown], times[shown], across.values * (1e3 if is_taup else 1))
    if is_taup:
        axes.set(title="τ-p gather", xlabel="Slowness (ms/m)", ylabel="τ (s)")
    else:
        axes.set(title="t-x gather", xlabel="Offset (m)", ylabel="Time (s)")
