"""What the experiments on Gabor ridges share: a trace's rows of a table, and its spectrum's image."""

import numpy as np
from matplotlib.axes import Axes

from anelastic import read_rsf, read_table
from anelastic.gather import Array


def rows_of(name: str, trace: int) -> dict[str, Array]:
    """From a table with a row a frequency and trace."""
    count = read_rsf(f"{name}.rsf")[1].axis(2).n
    return {key: each.reshape(-1, count)[trace] for key, each in read_table(f"{name}.rsf").items()}


def show_gabor(
    axes: Axes, name: str, trace: int, picks: dict[str, Array], color: str, decibels: float
) -> None:
    spectra, header = read_rsf(f"{name}.rsf")
    times, frequencies = header.axis(1).values, header.axis(2).values
    image = spectra.reshape(-1, len(frequencies), len(times))[trace]
    levels = 20 * np.log10(image / image.max() + 1e-9)
    axes.pcolormesh(times, frequencies, levels, cmap="gray_r", vmin=-decibels, rasterized=True)
    axes.plot(picks["time"], picks["freq"], ".", color=color, markersize=2)
    axes.set(xlabel="Time (s)", ylabel="Frequency (Hz)")
