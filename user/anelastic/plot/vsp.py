"""The page on which a geophysicist judges Q from a VSP."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from anelastic.gather import Array
from anelastic.loss.pairs import row_means
from anelastic.methods.vsp.losses import METHODS
from anelastic.methods.vsp.result import Estimate, Measured
from anelastic.methods.vsp.tables import Table
from anelastic.plot import Target
from anelastic.plot.page import BLUE, GREY, ORANGE, RED, flag_lines, headline, page, show_traces

_MOST_HEADLINES = 5


def draw_estimate(result: Estimate, path: Target) -> None:
    table = result.intervals
    lines = [
        f"{top:g} to {bottom:g}:  {headline(invq, error)}" + (f"     flag {flag:g}" if flag else "")
        for top, bottom, invq, error, flag in zip(
            *(table[name] for name in ("top", "bottom", "invq", "invq_err", "flag")), strict=True
        )
    ]
    lines = lines if len(lines) <= _MOST_HEADLINES else [f"{len(lines)} intervals"]
    lines += flag_lines(np.bitwise_or.reduce(table["flag"].astype(int)))
    with page(path, "\n".join(lines), (11, 8)) as figure:
        if (measured := result.measured) is None:
            return
        layout: Any = [["gather", "removed", "loss", "invq"], ["down", "spectra", "misfit", "invq"]]
        panels, field = figure.subplot_mosaic(layout), measured.field
        _draw_gather(panels["gather"], measured)
        _draw_segments(panels["removed"], measured, field.removed, "Waves taken out")
        _draw_segments(panels["down"], measured, field.downgoing, "What is left, and the window")
        for side in (-0.5, 0.5):
            panels["down"].axhline(side * table["length"][0], color=ORANGE)
        _draw_spectra(panels["spectra"], measured)
        _draw_misfit(panels["misfit"], measured)
        _draw_loss(panels["loss"], measured, table)
        _draw_invq(panels["invq"], table, result.profile())


def _draw_gather(axes: Axes, measured: Measured) -> None:
    gather, field = measured.gather, measured.field
    is_near = np.abs(gather.times - np.mean(field.times[[0, -1]])) < (
        np.ptp(field.times) / 2 + 8 * field.period
    )
    traces = gather.traces / np.abs(gather.traces).max(axis=1, keepdims=True)
    show_traces(axes, traces[:, is_near], gather.times[is_near], gather.positions)
    axes.plot(field.depths, measured.well.first_breaks, ".", color=RED, markersize=3)
    axes.set(title="Levels and first breaks", xlabel="Depth", ylabel="Time (s)")


def _draw_segments(axes: Axes, measured: Measured, segments: Array, title: str) -> None:
    field = measured.field
    scaled = segments / np.abs(field.recorded).max(axis=1, keepdims=True)
    axes.pcolormesh(
        field.depths, field.lags, scaled.T, cmap="gray_r", vmin=-0.3, vmax=0.3, rasterized=True
    )
    axes.set_ylim(field.lags[-1], -3.2 * field.period)
    axes.set(title=title, xlabel="Depth", ylabel="Time after the direct wave (s)")


def _draw_spectra(axes: Axes, measured: Measured) -> None:
    spectra, depths = measured.spectra.surface, measured.well.depths
    for color, level in enumerate(np.unique(np.linspace(0, len(depths) - 1, 4).astype(int))):
        decibels = 20 * np.log10(measured.spectra.amplitude[level] + 1e-30)
        # The variance of ln(amplitude) is r/2 + r²/4, with r the noise's power over the signal's.
        noise = decibels + 10 * np.log10(np.sqrt(1 + 4 * spectra.noise[level]) - 1 + 1e-30)
        axes.plot(spectra.frequencies, decibels, color=f"C{color}", label=f"{depths[level]:.4g}")
        axes.plot(spectra.frequencies, noise, ":", color=f"C{color}")
    weight = (spectra.weights / spectra.weights.max(axis=1, keepdims=True)).mean(axis=0)
    axes.fill_between(
        spectra.frequencies, -60, -60 + 15 * weight, color=GREY, alpha=0.4, label="weight"
    )
    axes.set(title="Direct wave; noise dotted", xlabel="Frequency (Hz)", ylabel="dB", ylim=(-60, 3))
    axes.legend()


def _draw_misfit(axes: Axes, measured: Measured) -> None:
    spectra = measured.spectra.surface
    misfit = spectra.log_ratio + np.pi * spectra.seen_frequencies * measured.losses.tstar[:, None]
    is_in = spectra.weights > 0.01 * spectra.weights.max(axis=1, keepdims=True)
    misfit = 8.686 * np.where(is_in, misfit - row_means(misfit, spectra.weights), np.nan)
    clip = max(np.nanpercentile(np.abs(misfit), 95), 0.1)
    mesh = axes.pcolormesh(
        measured.well.depths, spectra.frequencies, misfit.T, cmap="RdBu_r", vmin=-clip, vmax=clip
    )
    axes.figure.colorbar(mesh, ax=axes, label="dB")
    axes.set(title="What constant Q leaves", xlabel="Depth", ylabel="Frequency (Hz)")


def _draw_loss(axes: Axes, measured: Measured, table: Table) -> None:
    well, losses = measured.well, measured.losses
    errors = 1e3 * np.sqrt(losses.noise + losses.interference)
    axes.errorbar(well.depths, 1e3 * losses.tstar, errors, fmt=".", color=BLUE, elinewidth=0.5)
    is_fitted = well.is_inside(table["top"][0], table["bottom"][-1])
    # t* is known but for a constant, which the fit shares with its other terms.
    fitted = measured.solution.fitted
    fitted = fitted + np.median(losses.tstar[is_fitted] - fitted) if len(fitted) else fitted
    axes.plot(well.depths[is_fitted], 1e3 * fitted, color=RED, zorder=3)
    for bound in np.clip(np.r_[table["top"], table["bottom"][-1]], *well.depths[[0, -1]]):
        axes.axvline(bound, color=GREY, linewidth=0.5)
    axes.set(title="Loss at each level, and the fit", xlabel="Depth", ylabel="t* (ms)")


def _draw_invq(axes: Axes, table: Table, profile: Table) -> None:
    middles = (profile["top"] + profile["bottom"]) / 2
    low, high = profile["invq"] - profile["invq_err"], profile["invq"] + profile["invq_err"]
    axes.fill_betweenx(middles, low, high, color=GREY, alpha=0.25, linewidth=0)
    axes.plot(profile["invq"], middles, color=GREY, label="profile")
    axes.vlines(table["invq"], table["top"], table["bottom"], color="black", label="intervals")
    names = [name for name in (*METHODS, "intrinsic") if f"invq_{name}" in table]
    for index, name in enumerate(names):
        depths = table["top"] + (0.3 + 0.1 * index) * (table["bottom"] - table["top"])
        values, errors = table[f"invq_{name}"], table[f"invq_{name}_err"]
        axes.errorbar(values, depths, xerr=errors, fmt="o", markersize=4, label=name)
    axes.axvline(0, color=GREY, linewidth=0.5)
    axes.set(title="1/Q, with ±1σ", xlabel="1/Q", ylabel="Depth")
    axes.invert_yaxis()
    axes.legend()
