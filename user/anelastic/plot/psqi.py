"""The page on which a geophysicist judges a prestack Q estimate."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from anelastic.gather import Array
from anelastic.loss.pairs import Pairs, Surface, row_means
from anelastic.loss.rows import row_losses
from anelastic.methods.psqi.inversion import Fit, FitOptions, PairFit, TrainFit
from anelastic.methods.psqi.match import Matched
from anelastic.methods.psqi.result import Estimate
from anelastic.methods.psqi.subsets import by_band
from anelastic.plot import Target
from anelastic.plot.page import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    flag_lines,
    headline,
    levelled,
    page,
    show_traces,
    show_wiggles,
)
from anelastic.spectra.noise import periodograms


def draw_estimate(result: Estimate, options: FitOptions, path: Target) -> None:
    row, fit = result.row, result.fit
    lines = [headline(row["invq"], row["invq_err"])]
    if fit:
        lines.append(
            f"{row['t1']:.3f} to {row['t2']:.3f} s, {row['fmin']:.0f} to {row['fmax']:.0f} Hz, "
            f"{row['traces']:.0f} traces, {1e3 * row['length']:.0f} ms window; "
            f"interference is {row['texture']:.0%} of the events' power; p = {row['pvalue']:.2g}"
        )
    names = [
        name
        for name, is_drawn in (
            ("gather", result.matched),
            ("pairs", result.matched and result.pairs),
            ("spectra", result.matched and result.pairs),
            ("ratio", fit and fit.pair),
            ("along", fit),
            ("account", fit),
        )
        if is_drawn
    ]
    rows: Any = [[*names[first : first + 3], ".", "."][:3] for first in range(0, len(names), 3)]
    with page(
        path, "\n".join(lines + flag_lines(result.flag)), (10, 1 + 3.1 * len(rows))
    ) as figure:
        panels = figure.subplot_mosaic(rows) if rows else {}
        if result.matched:
            _draw_gather(panels["gather"], result.matched)
        if result.matched and result.pairs:
            _draw_pairs(panels["pairs"], result.pairs)
            _draw_spectra(
                panels["spectra"], result.pairs, result.matched.events.period, result.surface
            )
        if result.surface and fit and fit.pair:
            _draw_ratio(panels["ratio"], result.surface, fit.pair)
            if not fit.train:
                _draw_rows(panels["along"], result.surface, fit.pair)
        if fit and fit.train:
            _draw_train(panels["along"], fit.train, row["t1"], row["t2"])
        if fit:
            _draw_account(panels["account"], result, fit, options)


def _draw_gather(axes: Axes, matched: Matched) -> None:
    events, half = matched.events, matched.notes["length"] / 2
    gather, times = events.gather, matched.ladder.times
    gap = times[1][0] - times[0][0]
    shown = (gather.times > times[0].min() - gap - half) & (
        gather.times < times[1].max() + gap + half
    )
    traces = levelled(gather.traces[:, shown])
    positions = gather.positions * (1e3 if events.is_taup else 1)
    show_traces(axes, traces, gather.times[shown], positions)
    for each, count, color in zip(times, events.counts, (BLUE, ORANGE), strict=True):
        along = each[:count]
        axes.plot(positions[:count], along, color=color, linewidth=1)
        axes.fill_between(
            positions[:count], along - half, along + half, color=color, alpha=0.15, linewidth=0
        )
    label = "Slowness × 1000" if events.is_taup else "Offset"
    axes.set(title="The events, with their statics", xlabel=label, ylabel="Time (s)")


def _draw_pairs(axes: Axes, pairs: Pairs) -> None:
    lags = pairs.dt * (np.arange(pairs.target.shape[1]) - pairs.target.shape[1] // 2)
    inside, rows = np.abs(lags) <= pairs.half_length, np.arange(len(pairs.target))
    show_wiggles(axes, pairs.reference[:, inside], 1e3 * lags[inside], rows, BLUE)
    show_wiggles(axes, pairs.target[:, inside], 1e3 * lags[inside], rows + len(rows) + 1, ORANGE)
    axes.set_xticks([rows.mean(), rows.mean() + len(rows) + 1], ["upper", "lower"])
    axes.set(title="Stacked at rising slowness", ylabel="Time from the event (ms)")


def _draw_spectra(axes: Axes, pairs: Pairs, period: float, surface: Surface | None) -> None:
    middle, half = pairs.target.shape[1] // 2, int(pairs.half_length / pairs.dt)
    for k, (segments, name, color) in enumerate(
        ((pairs.reference, "upper", BLUE), (pairs.target, "lower", ORANGE))
    ):
        power = periodograms(segments[:, middle - half : middle + half + 1]).mean(axis=0)
        noise = pairs.noise_spectra[k] * pairs.noise_gains[k].mean()
        for values, style, label in ((power, "-", name), (noise, ":", "its noise")):
            frequencies = np.linspace(0, 0.5 / pairs.dt, len(values))
            axes.plot(
                frequencies,
                10 * np.log10(values / power.max() + 1e-30),
                style,
                color=color,
                label=label,
            )
    if surface:
        axes.axvspan(*surface.band, color=GREY, alpha=0.12, linewidth=0)
    highest = min(5 / period, 0.5 / pairs.dt)
    axes.set(
        title="Spectra and the band",
        xlabel="Frequency (Hz)",
        ylabel="Power (dB)",
        xlim=(0, highest),
        ylim=(-70, 12),
    )
    axes.legend(loc="upper right", ncols=2)


def _draw_ratio(axes: Axes, surface: Surface, pair: PairFit) -> None:
    total = pair.weights.sum(axis=0)
    used = total > 0.02 * total.max()

    def mean(cells: Array) -> Array:
        return row_means((cells - row_means(cells, pair.weights)).T, pair.weights.T)[used, 0]

    frequencies = surface.frequencies[used]
    errors = np.sqrt(
        surface.texture
        + row_means(surface.noise.T, pair.weights.T)[:, 0] * surface.row_correlation.mean()
    )
    measured = mean(surface.log_ratio)
    axes.fill_between(
        frequencies,
        measured - errors[used],
        measured + errors[used],
        color=BLUE,
        alpha=0.2,
        linewidth=0,
    )
    axes.plot(frequencies, measured, color=BLUE, label="measured ± 1σ")
    contrast = pair.loss.gamma * np.log(surface.seen_frequencies)
    axes.plot(
        frequencies,
        mean(contrast - pair.loss.invq * surface.exposure),
        "--",
        color=RED,
        label="loss and contrasts of Q",
    )
    axes.set(
        title="Log ratio of the picked pair",
        xlabel="Frequency (Hz)",
        ylabel="ln(lower/upper), less its mean",
    )
    axes.legend()


def _draw_train(axes: Axes, train: TrainFit, top: float, base: float) -> None:
    own, background = train.loss.own_variances, train.background
    fitted = background.zones @ train.zones.values
    measured = train.loss.tstar - np.average(train.loss.tstar - fitted, weights=1 / own)
    told = own < 25 * own.min()
    axes.errorbar(
        background.centres[told],
        1e3 * measured[told],
        1e3 * np.sqrt(own[told]),
        fmt="o",
        color=GREEN,
        label="each window ± 1σ",
    )
    inside = np.abs(background.centres - (top + base) / 2) < 0.55 * (base - top)
    axes.plot(background.centres[told], 1e3 * fitted[told], "--", color=GREY, label="fit")
    axes.plot(background.centres[inside], 1e3 * fitted[inside], color=RED, label="in the interval")
    axes.set(
        title="Loss along the train of reflections",
        xlabel="Zero-offset time (s)",
        ylabel="t* from the upper event (ms)",
    )
    axes.legend()


def _draw_rows(axes: Axes, surface: Surface, pair: PairFit) -> None:
    rows = row_losses(surface, pair.weights)
    delays = np.where(surface.delays == 0, np.nan, surface.delays)
    errors = np.sqrt(rows.covariance.diagonal())
    # The same correction as the estimate got, so that the two can be compared.
    invq = rows.tstar / delays + pair.loss.invq - pair.slope
    axes.axhline(pair.loss.invq, color=RED, label="all rows")
    axes.errorbar(
        1e3 * surface.positions,
        invq,
        errors / np.abs(delays),
        fmt="o",
        color=BLUE,
        label="each row ± 1σ",
    )
    axes.set(title="1/Q at each slowness", xlabel="Slowness × 1000", ylabel="1/Q")
    axes.legend()


def _draw_account(axes: Axes, result: Estimate, fit: Fit, options: FitOptions) -> None:
    """What each part of the data gives, and how they add up to the estimate."""
    row, scan = result.row, by_band(result, 2, 0.35, options)
    parts = [
        *([("slope of the ratio", fit.pair.slope, 0.0, GREY)] if fit.pair else []),
        *([("picked pair", fit.pair.loss.invq, fit.pair.loss.error, BLUE)] if fit.pair else []),
        *(
            [("train", fit.train.zones.values[1], fit.train.zones.errors[1], GREEN)]
            if fit.train
            else []
        ),
        ("estimate", row["invq"], row["invq_err"], RED),
        *(
            (
                f"{scan['fmin'][k]:.0f}–{scan['fmax'][k]:.0f} Hz alone",
                scan["invq"][k],
                scan["invq_err"][k],
                GREY,
            )
            for k in (0, 3)
            if np.isfinite(scan["fmin"][k])
        ),
    ]
    axes.axvspan(
        row["invq"] - row["invq_err"],
        row["invq"] + row["invq_err"],
        color=RED,
        alpha=0.12,
        linewidth=0,
    )
    for place, (_, invq, error, color) in enumerate(parts):
        axes.errorbar(invq, -place, xerr=error, fmt="o", color=color)
    axes.set_yticks(-np.arange(len(parts)), [each[0] for each in parts])
    axes.locator_params(axis="x", nbins=4)
    axes.set(title="Where the estimate comes from", xlabel="1/Q ± 1σ")
