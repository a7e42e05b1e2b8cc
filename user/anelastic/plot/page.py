"""The look that all figures share, and the panels that several of them use."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from string import ascii_lowercase
from typing import IO, Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, LogFormatterSciNotation

from anelastic.flags import in_words
from anelastic.gather import Array
from anelastic.lengths import stated_length
from anelastic.plot import Canvas, Target

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#777777"
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, "#CC79A7", "#56B4E9", GREY]),
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    # Labels come from users' headers, where a dollar sign is only a dollar sign.
    "text.parse_math": False,
    "svg.hashsalt": "anelastic",
    # Publishers refuse Matplotlib's default, Type 3 fonts.
    "pdf.fonttype": 42,
}
# The width of the text of a paper, in inches. At this size, type is printed as it is set.
PAGE_WIDTH = 6.5
_PRINT_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
}
_LETTERS_AN_INCH = 11
_UNITS = {
    **dict.fromkeys(("Offset", "Depth", "Distance"), "{label} ({unit})"),
    "Velocity": "Velocity ({unit}/s)",
    "Slowness × 1000": "Slowness (ms/{unit})",
    "Time slope": "Time slope (s/{unit})",
}
# Without a date, the same data give the same file.
_METADATA: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def page(
    target: Target | str | IO[bytes],
    title: str = "",
    size: tuple[float, float] = (10.5, 7.5),
    kind: str = "",
) -> Iterator[Figure]:
    """A figure, `size` inches large, that is saved on leaving; `kind` defaults to the suffix."""
    canvas = target if isinstance(target, Canvas) else Canvas(None, stated_length())
    file = target.file if isinstance(target, Canvas) else target
    kind = kind or Path(str(file)).suffix.lower()[1:]
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=size, layout="constrained")
        if title:
            figure.suptitle(title, fontsize=11, wrap=True)
        yield figure
        _plain_log_labels(figure)
        _wrap_titles(figure)
        _name_lengths(figure, canvas.length_unit)
        canvas.figure = figure
        if file is not None:
            dpi = 120 if kind == "png" else 300
            figure.savefig(file, format=kind, dpi=dpi, metadata=_METADATA.get(kind))


@contextmanager
def print_page(
    target: Path | str, height: float = 3.0, width: float = PAGE_WIDTH
) -> Iterator[Figure]:
    """A figure for a paper, sized in inches. Several panels are lettered in the order made."""
    with page(target, size=(width, height)) as figure:
        matplotlib.rcParams.update(_PRINT_STYLE)
        yield figure
        _letter_panels(figure)


def _letter_panels(figure: Figure) -> None:
    panels: dict[Any, Axes] = {}
    for axes in figure.axes:
        if axes.axison and axes.get_label() != "<colorbar>":
            # Twin axes share their place, and so their letter.
            panels.setdefault(axes.get_subplotspec() or axes, axes)
    if len(panels) > 1:
        for letter, axes in zip(ascii_lowercase, panels.values(), strict=False):
            axes.set_title(f"({letter}) {axes.get_title('left')}".strip())


def _wrap_titles(figure: Figure) -> None:
    """So that none runs into the next panel's."""
    for axes in figure.axes:
        if (place := axes.get_subplotspec()) and (title := axes.get_title("left")):
            inches = figure.get_figwidth() * len(place.colspan) / place.get_gridspec().ncols
            lines = (
                textwrap.fill(each, int(_LETTERS_AN_INCH * inches)) for each in title.split("\n")
            )
            axes.set_title("\n".join(lines))


def _name_lengths(figure: Figure, unit: str) -> None:
    """Adds the data's unit of length to the labels that hold one."""
    for axis in (each for axes in figure.axes for each in (axes.xaxis, axes.yaxis)):
        if unit and (label := axis.get_label_text()) in _UNITS:
            axis.set_label_text(_UNITS[label].format(label=label, unit=unit))


def _plain_log_labels(figure: Figure) -> None:
    """Matplotlib's own labels for a logarithmic axis need the mathematics that is switched off."""
    for axis in (each for axes in figure.axes for each in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
            axis.set_major_formatter("{x:g}")
        if isinstance(axis.get_minor_formatter(), LogFormatterSciNotation):
            axis.set_minor_formatter(LogFormatter())


def headline(invq: float, invq_err: float, name: str = "Q") -> str:
    """1/Q with its error, and the range of Q that this stands for."""
    if not np.isfinite(invq):
        return "No estimate"
    digits = 5 if invq_err < 2e-4 else 4
    text = f"1/{name} = {invq:.{digits}f} ± {invq_err:.{digits}f}"
    if invq > invq_err:
        low, high = 1 / (invq + invq_err), 1 / (invq - invq_err)
        return f"{text}     {name} = {1 / invq:.1f} ({low:.1f} to {high:.1f})"
    return f"{text}     {name} above {1 / (invq + invq_err):.0f}" if invq + invq_err > 0 else text


def flag_lines(flag: int) -> list[str]:
    return [f"Flag {each}" for each in in_words(flag)]


def levelled(traces: Array) -> Array:
    """With a gain that shows weak parts too."""
    traces = np.nan_to_num(traces.astype(float), posinf=0, neginf=0)
    width = max(traces.shape[1] // 10, 1)
    level = np.convolve(np.abs(traces).mean(axis=0), np.hanning(width + 2)[1:-1], "same")
    return traces / (level + 1e-6 * level.max() + 1e-300)


def show_traces(
    axes: Axes, traces: Array, times: Array, positions: Array, percentile: float = 98
) -> None:
    """A grey image with time running down. Positions may be uneven, but must be sorted."""
    finite = np.abs(traces[np.isfinite(traces) & (traces != 0)])
    clip = np.percentile(finite, percentile) if finite.size else 1
    axes.pcolormesh(
        positions,
        times,
        traces.T,
        cmap="gray_r",
        vmin=-clip,
        vmax=clip,
        shading="nearest",
        rasterized=True,
    )
    axes.set_ylim(max(times[[0, -1]]), min(times[[0, -1]]) - 1e-9)


def show_wiggles(
    axes: Axes,
    traces: Array,
    times: Array,
    positions: Sequence[float] | Array,
    color: str = "black",
) -> None:
    """Each trace at its own scale, with time running down."""
    spacing = np.ptp(positions) / max(len(traces) - 1, 1) or 1
    for trace, position in zip(traces, positions, strict=True):
        wiggle = position + 0.9 * spacing * trace / (np.abs(trace).max() or 1)
        axes.plot(wiggle, times, color=color, linewidth=0.6)
        axes.fill_betweenx(
            times,
            position,
            wiggle,
            where=wiggle > position,
            color=color,
            linewidth=0,
            interpolate=True,
        )
    axes.set_ylim(times[-1], times[0])


def show_misses(axes: Axes, scores: Mapping[str, Array]) -> None:
    """Histograms of (estimate − truth)/error for several cases, against the curve they should follow."""
    for label, values in scores.items():
        axes.hist(
            values[np.isfinite(values)],
            np.linspace(-4, 4, 17).tolist(),
            density=True,
            histtype="step",
            label=label,
        )
    z = np.linspace(-4, 4)
    axes.plot(z, np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), "k--", label="unit normal")
    axes.set(xlabel="(estimate − truth) / stated error", ylabel="Density")
    axes.legend()
