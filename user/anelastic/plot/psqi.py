"""The page on which a geophysicist judges a prestack Q estimate."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from anelastic.estimate.psqi.match import Matched
from anelastic.estimate.psqi.result import Estimate
from anelastic.estimate.ratio.inversion import Fit, FitOptions, row_slopes
from anelastic.estimate.ratio.subsets import by_band
from anelastic.estimate.ratio.surface import Surface, row_means
from anelastic.estimate.tracking import event_times
from anelastic.plot.generic import draw_map
from anelastic.plot.page import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    flag_lines,
    headline,
    page,
    show_traces,
    show_wiggles,
)
from anelastic.spectra.noise import windowed_noise
from anelastic.spectra.windows import Window, apply_kernel

_SLOWNESS = "Slowness (ms a unit of length)"


def draw_estimate(result: Estimate, options: FitOptions, path: Path) -> None:
    row = result.row
    lines = [headline(row["invq"], row["invq_err"])]
    if result.fit:
        lines.append(
            f"{row['t1']:.3f} to {row['t2']:.3f} s, {row['fmin']:.0f} to {row['fmax']:.0f} Hz, "
            f"{row['traces']:.0f} traces matched in "
            f"{'τ-p' if row['taup'] else 't-x'}, {1e3 * row['length']:.0f} ms window"
        )
    with page(path, "\n".join(lines + flag_lines(result.flag))) as figure:
        whole = "gather pairs spectra ratio;gather surface rows scan"
        layout: Any = [
            line.split()
            for line in (whole if result.matched else "surface ratio;rows scan").split(";")
        ]
        panels = figure.subplot_mosaic(layout)
        if result.matched:
            _draw_gather(panels["gather"], result.matched)
            _draw_pairs(panels["pairs"], result.matched)
            _draw_spectra(panels["spectra"], result.matched, result.surface)
        if result.surface and result.fit:
            _draw_ratio(panels["ratio"], result.surface, result.fit)
            _draw_surface(panels["surface"], result.surface, result.fit)
            _draw_rows(panels["rows"], result.surface, result.fit)
            scan = by_band(result.surface, 7, 0.4, options, result.flag)
            draw_map(
                panels["scan"],
                scan["fmin"],
                scan["fmax"],
                scan["invq"],
                ("Lowest frequency (Hz)", "Highest frequency (Hz)", "1/Q"),
            )
            panels["scan"].set_title("1/Q in narrower bands")
        for axes in panels.values():
            axes.set_visible(axes.has_data())


def _draw_gather(axes: Axes, matched: Matched) -> None:
    events, half = matched.events, matched.pairs.half_length
    gather, is_taup = events.gather, events.is_taup
    shown = (gather.times > events.top.zero_offset_time - 0.25 - half) & (
        gather.times < 1.25 * events.bottom.zero_offset_time + 0.15 + half
    )
    traces = gather.traces[:, shown] / (gather.traces[:, shown].std(axis=1, keepdims=True) + 1e-37)
    scale = 1e3 if is_taup else 1
    show_traces(axes, traces, gather.times[shown], scale * gather.positions)
    for moveout, color in ((events.top, BLUE), (events.bottom, ORANGE)):
        end = (
            events.largest_slowness
            if is_taup
            else float(moveout.offset(np.array(events.largest_slowness)))
        )
        positions = np.linspace(gather.positions[0], min(end, gather.positions[-1]))
        times = event_times(moveout, positions, is_taup)
        axes.plot(scale * positions, times, color=color, linewidth=1)
        axes.fill_between(
            scale * positions, times - half, times + half, color=color, alpha=0.15, linewidth=0
        )
    axes.set(
        title="Events and windows",
        xlabel=_SLOWNESS if is_taup else "Offset",
        ylabel="Time (s)",
    )


def _draw_pairs(axes: Axes, matched: Matched) -> None:
    pairs = matched.pairs
    lags = pairs.dt * (np.arange(pairs.target.shape[1]) - pairs.target.shape[1] // 2)
    inside, rows = np.abs(lags) <= pairs.half_length, np.arange(len(pairs.target))
    show_wiggles(axes, pairs.reference[:, inside], 1e3 * lags[inside], rows, BLUE)
    show_wiggles(axes, pairs.target[:, inside], 1e3 * lags[inside], rows + len(rows) + 1, ORANGE)
    axes.set_xticks([rows.mean(), rows.mean() + len(rows) + 1], ["upper", "lower"])
    axes.set(title="Matched by slowness", ylabel="Time from the event (ms)")


def _draw_spectra(axes: Axes, matched: Matched, surface: Surface | None) -> None:
    pairs = matched.pairs
    frequencies = np.linspace(0, min(4 / matched.events.period, 0.5 / pairs.dt), 150)[1:]
    window = Window("stransform", pairs.half_length, 4)
    tapers, peak = window.tapers(frequencies, pairs.dt), None
    for k, (segments, name, color) in enumerate(
        ((pairs.reference, "upper", BLUE), (pairs.target, "lower", ORANGE))
    ):
        power = (
            np.abs(apply_kernel(segments, window.kernel(frequencies, pairs.dt)).astype(complex))
            ** 2
        ).mean(axis=0)
        noise = (
            windowed_noise(pairs.noise_spectra[k], pairs.dt, frequencies, tapers)
            * pairs.noise_gains[k].mean()
        )
        peak = peak or power.max()
        axes.plot(frequencies, 10 * np.log10(power / peak + 1e-30), color=color, label=name)
        axes.plot(
            frequencies, 10 * np.log10(noise / peak + 1e-30), ":", color=color, label="its noise"
        )
    if surface:
        axes.axvspan(*surface.band, color=GREY, alpha=0.12, linewidth=0)
    axes.set(
        title="Spectra and the band", xlabel="Frequency (Hz)", ylabel="Power (dB)", ylim=(-70, 12)
    )
    axes.legend(loc="upper right")


def _draw_ratio(axes: Axes, surface: Surface, fit: Fit) -> None:
    used = fit.weights.any(axis=0)
    frequencies, weights = surface.frequencies[used], fit.weights[:, used]
    ratio = (surface.log_ratio - row_means(surface.log_ratio, fit.weights))[:, used]
    axes.plot(frequencies, ratio.T, color=GREY, linewidth=0.4)
    axes.plot(
        frequencies,
        row_means(ratio.T, weights.T),
        color=BLUE,
        linewidth=2,
        label="mean of the slownesses",
    )
    axes.plot(
        frequencies,
        row_means((ratio - fit.residuals[:, used]).T, weights.T),
        "--",
        color=RED,
        label="fit",
    )
    axes.set(title="Log ratio", xlabel="Frequency (Hz)", ylabel="ln(lower/upper) less its mean")
    axes.legend()


def _draw_surface(axes: Axes, surface: Surface, fit: Fit) -> None:
    used = fit.weights.any(axis=0)
    residuals = fit.residuals[:, used]
    clip = max(np.percentile(np.abs(residuals), 98), 0.05)
    image = axes.pcolormesh(
        surface.frequencies[used],
        1e3 * surface.positions,
        residuals,
        cmap="RdBu_r",
        vmin=-clip,
        vmax=clip,
        shading="nearest",
    )
    axes.figure.colorbar(image, ax=axes)
    axes.set(title="What the fit leaves", xlabel="Frequency (Hz)", ylabel=_SLOWNESS)


def _draw_rows(axes: Axes, surface: Surface, fit: Fit) -> None:
    influence, leverage = row_slopes(surface, fit.weights)
    invq = (influence * surface.log_ratio).sum(axis=1) / np.where(
        surface.delays == 0, np.nan, surface.delays
    )
    axes.axhspan(
        fit.invq - fit.invq_err, fit.invq + fit.invq_err, color=RED, alpha=0.15, linewidth=0
    )
    axes.axhline(fit.invq, color=RED, label="estimate ± 1σ")
    axes.scatter(
        1e3 * surface.positions,
        invq,
        5 + 40 * leverage / leverage.max(),
        color=BLUE,
        label="slope alone, by weight",
    )
    axes.set(title="1/Q at each slowness", xlabel=_SLOWNESS, ylabel="1/Q")
    axes.legend()
