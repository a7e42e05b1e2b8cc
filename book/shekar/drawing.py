"""The three kinds of figure that the paper shows for each model."""

import exact
import numpy as np

from anelastic import read_rsf, read_table
from anelastic.methods.strip.anisotropy import AngleOptions, angles
from anelastic.plot.page import GREY, RED, show_traces


def show_component(axes, name, base, title):
    """Gained by the cube of time, with an arrow at the reflection whose times are in `base`."""
    traces, header = read_rsf(f"{name}.rsf")
    times, offsets = header.axis(1).values, header.axis(2).values / 1000
    show_traces(axes, (traces * times**3)[:, times > 1], times[times > 1], offsets)
    at = len(offsets) // 2
    tip = offsets[at], read_rsf(f"{base}.rsf")[0].ravel()[at]
    axes.annotate("", tip, (tip[0], tip[1] + 0.5), arrowprops={"color": RED, "arrowstyle": "->"})
    axes.set(title=title, xlabel="Offset (km)", ylabel="Time (s)")


def show_times(axes, name, plane):
    """Returns the largest miss, ms. `plane` is as in `exact`."""
    rows = read_table(f"{name}.rsf")
    traced = exact.interval_time(rows["offset"], *plane)
    axes.plot(rows["offset"], traced, color=GREY, label="exact")
    axes.plot(rows["offset"], rows["time"], ".", color=RED, label="PP + PS = SS")
    axes.set(xlabel="Offset in the target (m)", ylabel="Interval SS time (s)")
    return 1000 * np.abs(rows["time"] - traced).max()


def show_attenuation(axes, tables, plane):
    """`tables` holds, for each label, the name of the rows and their fit."""
    largest = max(fit["angle"] for _, fit in tables.values())
    degrees = np.linspace(0, largest)
    axes.plot(degrees, exact.sv_wave(degrees, *plane)[1], color="black", label="exact")
    for label, (name, fit) in tables.items():
        rows = read_table(f"{name}.rsf")
        found = angles(rows, "", exact.THICK, AngleOptions())
        (dots,) = axes.plot(found, rows["invq"] / 2, ".", label=label)
        fitted = fit["as0"] * (1 + fit["sigmaq"] * np.sin(np.radians(2 * found)) ** 2 / 4)
        axes.plot(found, fitted, "--", color=dots.get_color(), linewidth=0.8)
    axes.set(xlabel="Phase angle (degrees)", ylabel="A = 1/(2Q)")


def fit_row(name, row=0):
    return {column: values[row] for column, values in read_table(f"{name}.rsf").items()}
