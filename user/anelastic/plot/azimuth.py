"""The page on which a geophysicist judges an azimuthal Q estimate."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from anelastic.gather import Array
from anelastic.methods.azimuth.ellipse import Ellipse
from anelastic.methods.azimuth.inversion import JointFit
from anelastic.methods.azimuth.losses import Losses
from anelastic.methods.azimuth.pairs import PairFit
from anelastic.methods.azimuth.result import Superbin
from anelastic.methods.azimuth.sectors import Sectors
from anelastic.methods.azimuth.windows import Windows
from anelastic.plot import Target
from anelastic.plot.page import BLUE, GREY, ORANGE, RED, flag_lines, headline, page, show_traces

_AROUND = np.linspace(0, 360, 181)
_MOST_POINTS = 3000


def draw_superbin(superbin: Superbin, results: Sequence[Sectors], path: Target) -> None:
    """`results` has one for each range of offsets; the last one measured heads the page."""
    measured = [each for each in results if each.joint]
    main = (measured or results)[-1]
    with page(path, "\n".join(_title(main) + flag_lines(int(main.fit["flag"])))) as figure:
        first = ["windows"] * bool(superbin.windows) + ["spectra"] * bool(superbin.losses)
        if not (main.joint and main.losses):
            if superbin.windows:
                _draw_windows(figure.subplots(), superbin.windows)
            return
        rows: Any = figure.subfigures(2)
        names = [*first, *(("pairs", "lcurve") if main.pairs else ("losses",))]
        panels = rows[0].subplot_mosaic([names])
        panels |= rows[1].subplot_mosaic(
            [["sectors", "loss", "ellipse"]],
            per_subplot_kw={("loss", "ellipse"): {"projection": "polar"}},
        )
        if superbin.windows:
            _draw_windows(panels["windows"], superbin.windows)
        _draw_spectra(panels["spectra"], main.losses)
        if main.pairs:
            fullest = max(main.pairs, key=lambda each: len(each.columns["invq"]))
            _draw_pairs(panels["pairs"], panels["lcurve"], fullest)
        else:
            _draw_losses(panels["losses"], main.losses, main.joint)
        _draw_sectors(panels["sectors"], measured)
        _draw_polar(panels["loss"], main)
        _draw_ellipse(panels["ellipse"], main.losses.ellipse, main.losses)


def compass(axes: Any, title: str) -> None:
    """Makes polar axes read clockwise from north."""
    axes.set(theta_zero_location="N", theta_direction=-1)
    axes.set_title(title)
    axes.set_yticks(axes.get_yticks()[1:-1:2])


def _title(result: Sectors) -> list[str]:
    fit = result.fit
    if not result.curve:
        return [headline(fit.get("invq", np.nan), fit.get("invq_err", np.nan)) + ", no direction"]
    return [
        f"Strongest loss toward {fit['azimuth_max']:.1f}° ± {fit['azimuth_err']:.2g}°     "
        f"1/Q from {fit['invq_min']:.4f} ± {fit['invq_min_err']:.4f} to {fit['invq_max']:.4f} ± "
        f"{fit['invq_max_err']:.4f}     p = {fit['pvalue']:.2g} against no variation",
        f"{fit['t0']:.3f} s, {fit['fmin']:.0f} to {fit['fmax']:.0f} Hz, {fit['traces']:.0f} traces "
        f"at offsets of {fit['offset_min']:.4g} to {fit['offset_max']:.4g}",
    ]


def _column(result: Sectors, name: str) -> Array:
    return np.array([row.get(name, np.nan) for row in result.rows], float)


def _draw_windows(axes: Axes, windows: Windows) -> None:
    half = windows.segments.shape[1] // 2
    times = 1e3 * windows.dt * np.arange(-half, half + 1)
    core = windows.segments[:, np.abs(times) < 1e3 * windows.period]
    traces = windows.segments / (np.abs(core).max(axis=1, keepdims=True) + 1e-37)
    show_traces(axes, traces, times, np.arange(len(traces)))
    for side in (-1e3, 1e3):
        axes.axhline(side * windows.half_length, color=ORANGE, linewidth=1)
    axes.set(
        title="The aligned event and its window", xlabel="Trace, by offset", ylabel="Time (ms)"
    )


def _draw_spectra(axes: Axes, losses: Losses) -> None:
    for power, label, color in ((losses.signal, "signal", BLUE), (losses.noise, "noise", GREY)):
        decibels = 10 * np.log10(power / losses.signal.max())
        axes.plot(losses.frequencies, decibels, color=color, label=label)
    axes.fill_between(
        losses.frequencies, -60, 5, losses.band > 0, color=ORANGE, alpha=0.12, label="band"
    )
    axes.set(title="A typical trace", xlabel="Frequency (Hz)", ylabel="Power (dB)", ylim=(-60, 5))
    axes.legend()


def _draw_losses(axes: Axes, losses: Losses, joint: JointFit) -> None:
    shown = slice(None, None, 1 + len(joint.delays) // _MOST_POINTS)
    tstar = 1e3 * (joint.tstar - np.average(joint.tstar, weights=joint.weights))
    points = axes.scatter(
        joint.delays[shown],
        tstar[shown],
        6,
        losses.azimuths[shown] % 180,
        cmap="hsv",
        vmin=0,
        vmax=180,
    )
    low, high = np.percentile(tstar, (1, 99))
    axes.set_ylim(low - 0.2 * (high - low) - 1e-6, high + 0.2 * (high - low))
    axes.figure.colorbar(points, ax=axes, label="Azimuth (°)", ticks=range(0, 181, 45))
    label = "Time after the reference (s)" if losses.reference else "Traveltime (s)"
    axes.set(title="Each trace's loss; the slope is 1/Q", xlabel=label, ylabel="t* (ms)")


def _draw_pairs(axes: Axes, curve: Axes, found: PairFit) -> None:
    columns = found.columns
    index = np.arange(len(columns["invq"]))[:: 1 + len(columns["invq"]) // _MOST_POINTS]
    axes.plot(index, columns["plain"][index], ".", color=GREY, markersize=2, label="plain")
    if found.lambda_:
        axes.plot(index, columns["invq"][index], color=BLUE, linewidth=0.8, label="regularised")
    axes.axhline(found.invq, color=RED, label="median")
    low, high = np.percentile(columns["plain"], (10, 90))
    axes.set_ylim(2 * low - high - 1e-9, 2 * high - low)
    axes.set(title=f"Pairs at {columns['azimuth'][0]:g}°", xlabel="Pair", ylabel="1/Q")
    axes.legend(frameon=True, loc="upper left")
    if not len(found.lcurve):
        curve.set_visible(False)
        return
    lambdas, misfits, roughness = found.lcurve.T
    points = misfits / found.threshold, np.log10(roughness)
    chosen = [np.interp(np.log(found.lambda_), np.log(lambdas), each) for each in points]
    curve.plot(*points, ".-")
    curve.plot(*chosen, "o", color=RED, label=f"λ = {found.lambda_:.3g}")
    curve.axvline(1, color=GREY, linestyle="--", label="χ² limit")
    curve.set(title="L-curve", xlabel="Misfit over its limit", ylabel="log₁₀ roughness")
    curve.legend()


def _draw_sectors(axes: Axes, results: Sequence[Sectors]) -> None:
    for result in results:
        label = f"offsets {result.fit['offset_min']:.4g} to {result.fit['offset_max']:.4g}"
        azimuths, invq, errors = (_column(result, name) for name in ("azimuth", "invq", "invq_err"))
        color = axes.errorbar(azimuths, invq, errors, fmt="o", markersize=4, label=label)[
            0
        ].get_color()
        if result.curve:
            axes.plot(_AROUND / 2, result.curve.at(_AROUND / 2), color=color)
    if np.nan_to_num(removed := _column(results[-1], "removed")).any():
        axes.plot(azimuths, removed, "x", color=GREY, label="removed: arrays and thin layers")
    axes.set(title="Sectors, ±1σ", xlabel="Azimuth (°)", ylabel="1/Q", xticks=range(0, 181, 30))
    axes.legend()


def _draw_polar(axes: Axes, result: Sectors) -> None:
    azimuths, invq = _column(result, "azimuth"), np.maximum(_column(result, "invq"), 0)
    axes.plot(np.radians(np.r_[azimuths, azimuths + 180]), np.r_[invq, invq], "o", markersize=4)
    if result.curve:
        radii = np.maximum(result.curve.at(_AROUND), 0)
        axes.plot(np.radians(_AROUND), radii, color=BLUE)
        for turn in (0, 180):
            direction, error = np.radians(
                [result.fit["azimuth_max"] + turn, result.fit["azimuth_err"]]
            )
            axes.bar(direction, radii.max(), 2 * error, color=RED, alpha=0.3)
            axes.plot([direction] * 2, [0, radii.max()], color=RED)
    axes.set_ylim(bottom=0)
    compass(axes, "1/Q, and the strongest loss")


def _draw_ellipse(axes: Axes, ellipse: Ellipse, losses: Losses) -> None:
    found = ellipse.axes
    velocities = np.abs(ellipse.squared_slowness(_AROUND)) ** -0.5
    shown = slice(None, None, 1 + len(losses.offsets) // _MOST_POINTS)
    radii = 0.9 * found["vslow"] * losses.offsets[shown] / losses.offsets[-1]
    axes.plot(np.radians(losses.azimuths[shown]), radii, ".", color=GREY, markersize=1)
    axes.plot(np.radians(_AROUND), velocities, color=BLUE)
    for turn in (0, 180):
        axes.plot([np.radians(found["vazimuth"] + turn)] * 2, [0, found["vnmo"]], color=ORANGE)
    axes.set_yticklabels([])
    compass(
        axes,
        f"NMO ellipse, and the traces' offsets\n{found['vnmo']:.5g} toward "
        f"{found['vazimuth']:.0f}°, {found['vslow']:.5g} across",
    )
