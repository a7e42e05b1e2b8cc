"""Pages that show gathers around a picked reflection."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from anelastic.gather import Array, Gather
from anelastic.methods.picking.pick import Picked
from anelastic.plot.page import GREY, ORANGE, flag_lines, page, show_traces
from anelastic.spectra.segments import cut_segments


def show_picks(axes: Axes, gather: Gather, picks: Sequence[Array]) -> None:
    """The part of the gather around the picks, with each moment at one level so that late events show."""
    order = np.argsort(gather.positions)
    known = np.concatenate(picks)
    first, last = (
        (np.nanmin(known), np.nanmax(known))
        if np.isfinite(known).any()
        else (gather.start, gather.end)
    )
    margin = 0.15 * (last - first) + 30 * gather.dt
    near = (gather.times > first - margin) & (gather.times < last + margin)
    traces = np.nan_to_num(gather.traces[order][:, near], posinf=0, neginf=0).astype(float)
    if near.sum() > 1:
        level = np.convolve(np.abs(traces).max(axis=0), np.hanning(near.sum() // 4 + 3))
        level = level[(len(level) - near.sum()) // 2 :][: near.sum()]
        show_traces(axes, traces / (level + 1e-300), gather.times[near], gather.positions[order])
    for times in picks:
        axes.plot(gather.positions[order], times[order], color=ORANGE, linewidth=0.9)
    axes.set(xlabel="Offset", ylabel="Time (s)")


def draw_picked(gather: Gather, picked: Picked, target: Path) -> None:
    order = np.argsort(gather.positions)
    offsets = gather.positions[order]
    with page(target, "\n".join(flag_lines(picked.flag)), size=(10, 5)) as figure:
        whole, flat, slopes = figure.subplots(1, 3)
        show_picks(whole, gather, [picked.times])
        whole.plot(offsets, picked.start[order], "--", color=GREY, linewidth=0.9)
        whole.set_title("The pick, and its start (dashed)")
        if np.isfinite(picked.times).all():
            half = int(3 * picked.period / gather.dt)
            segments = cut_segments(gather, picked.times, half)[order]
            show_traces(flat, segments, gather.dt * np.arange(-half, half + 1), offsets, 99)
        flat.set(title="Flattened on the pick", xlabel="Offset", ylabel="Time from the pick (s)")
        slopes.plot(offsets, picked.slopes[order])
        slopes.set(title="Slope", xlabel="Offset", ylabel="Time slope")


def draw_rotation(
    radial: Gather, others: Sequence[Array], times: Array, fit: Mapping[str, float], target: Path
) -> None:
    """`others` are the transverse, fast and slow traces."""
    title = f"Fast direction {fit['fast']:.1f}°"
    if np.isfinite(fit["delay"]):
        title += f" ± {fit['fast_err']:.1f}°, "
        title += f"delay {1e3 * fit['delay']:.1f} ± {1e3 * fit['delay_err']:.1f} ms"
    with page(target, "\n".join([title, *flag_lines(int(fit["flag"]))]), size=(10, 5)) as figure:
        names = ("Radial", "Transverse", "Fast", "Slow")
        for axes, name, traces in zip(
            figure.subplots(1, 4), names, [radial.traces, *others], strict=True
        ):
            show_picks(axes, replace(radial, traces=traces), [times])
            axes.set(title=name, xlabel="Trace")
