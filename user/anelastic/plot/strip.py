"""The pages of layer stripping."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.loss.pairs import row_means
from anelastic.methods.strip.anisotropy import WAVES, AngleOptions, angles, fit_anisotropy, shapes
from anelastic.methods.strip.fused import StripOptions, Stripped
from anelastic.methods.strip.rays import EVENTS
from anelastic.plot import Target
from anelastic.plot.page import BLUE, GREY, ORANGE, RED, flag_lines, headline, page, show_wiggles
from anelastic.plot.picks import show_picks

_SYMBOLS = {"as0": "A_S0", "ap0": "A_P0", "sigmaq": "σQ", "deltaq": "δQ", "epsilonq": "εQ"}


def draw_stripped(result: Stripped, options: StripOptions, target: Target) -> None:
    table = result.table
    fit = fit_anisotropy(table, options)
    waves = WAVES if "ps" in result.shot.gathers else WAVES[1:]
    lines = [
        headline(fit[f"invq{end}"], fit[f"invq{end}_err"], "Qp" if end else "Qs")
        for end, _, _ in waves
    ]
    title = "\n".join(["        ".join(lines), *flag_lines(int(fit["flag"]) | int(fit["flag_p"]))])
    with page(target, title, size=(12, 1 + 3.4 * len(waves))) as figure:
        rows = figure.subplots(len(waves), 5, squeeze=False, width_ratios=(4, 4, 3, 4, 3))
        for axes, wave in zip(rows, waves, strict=True):
            mode = "pp" if wave[0] else "ps"
            show_picks(
                axes[0],
                result.shot.gathers[mode],
                [result.shot.times[name] for name in EVENTS[mode]],
            )
            axes[0].set_title(f"{mode.upper()} gather and picks")
            if mode in result.losses:
                _draw_beams(axes[1], result, mode)
                _draw_ratios(axes[2], result, mode)
            _draw_fit(axes[3], table, fit, wave, options)
            spectrum, end = result.spectrum, wave[0]
            axes[4].errorbar(
                spectrum["freq"], spectrum[f"invq{end}"], spectrum[f"invq{end}_err"], fmt="o"
            )
            axes[4].axhline(fit[f"invq{end}"], color=ORANGE)
            axes[4].set(title="Instantaneous slope", xlabel="Frequency (Hz)", ylabel="1/Q")


def draw_fits(
    tables: Sequence[Mapping[str, Array]],
    fits: Sequence[Mapping[str, float]],
    options: AngleOptions,
    target: Path,
) -> None:
    first = fits[0]
    title = f"γQ = {first['gammaq']:.3f} ± {first['gammaq_err']:.3f}" if len(fits) > 1 else ""
    with page(target, title, size=(11, 4.2 * len(fits))) as figure:
        for row, table, fit in zip(
            figure.subplots(len(fits), 2, squeeze=False), tables, fits, strict=True
        ):
            for axes, wave in zip(row, WAVES, strict=True):
                _draw_fit(axes, table, fit, wave, options)


def _draw_beams(axes: Axes, result: Stripped, mode: str) -> None:
    assert result.beams
    pairs, rows = result.beams.pairs[mode], len(result.rays["p"])
    times = pairs.dt * (np.arange(pairs.target.shape[1]) - pairs.target.shape[1] // 2)
    show_wiggles(axes, pairs.reference[:rows], times, np.arange(rows), GREY)
    show_wiggles(axes, pairs.target[:rows], times, np.arange(rows) + rows + 1, BLUE)
    for edge in (-pairs.half_length, pairs.half_length):
        axes.axhline(edge, color=ORANGE, linewidth=0.8)
    axes.set_xticks([rows / 2, 1.5 * rows + 1], ["top", "base"])
    axes.set(title="Beams by slowness, and the window", ylabel="Time from the event (s)")


def _draw_ratios(axes: Axes, result: Stripped, mode: str) -> None:
    surface = result.losses[mode].surface
    ratios = (surface.log_ratio - row_means(surface.log_ratio, surface.weights)) / surface.delays[
        :, None
    ]
    # A ratio that has next to no weight may have any size.
    is_shown = surface.weights > 1e-3 * surface.weights.max(axis=1, keepdims=True)
    seen = np.where(is_shown, surface.seen_frequencies, np.nan)
    axes.plot(seen.T, ratios.T, color=BLUE, linewidth=0.5, alpha=0.6)
    axes.set(
        title="Base over top", xlabel="Frequency (Hz)", ylabel="Log ratio a second in the target"
    )


def _draw_fit(
    axes: Axes,
    table: Mapping[str, Array],
    fit: Mapping[str, float],
    wave: tuple[str, str, tuple[str, ...]],
    options: AngleOptions,
) -> None:
    end, vertical, names = wave
    degrees = angles(table, end, fit["thick"], options)
    flags = table[f"flag{end}"].astype(int)
    kinds = np.select([flags & Flag.OUTLIER > 0, flags & Flag.WEAK_EVENT > 0], [2, 1])
    for kind, (color, label) in enumerate(((BLUE, "sound"), (GREY, "weak"), (RED, "crossed"))):
        which = kinds == kind
        x, y, error = (
            each[which] for each in (degrees, table[f"invq{end}"], table[f"invq{end}_err"])
        )
        if which.any():
            axes.errorbar(
                x, y, error, fmt="o", markersize=3, linewidth=0.7, color=color, label=label
            )
    smooth = np.linspace(0, fit[f"angle{end}"])
    terms = np.array([1, *(fit[name] for name in names)])
    if np.isfinite(terms).all():
        axes.plot(smooth, 2 * fit[vertical] * shapes(smooth, len(names)) @ terms, color=ORANGE)
    parts = [
        f"{_SYMBOLS[name]} {fit[name]:.3g} ± {fit[f'{name}_err']:.2g}"
        if np.isfinite(fit[name])
        else f"{_SYMBOLS[name]} not constrained"
        for name in (vertical, *names)
    ]
    axes.set_title(f"{parts[0]}\n{', '.join(parts[1:])}")
    axes.set(
        xlabel=f"{options.angle.capitalize()} angle (degrees)", ylabel="1/Qp" if end else "1/Qs"
    )
    axes.legend()
