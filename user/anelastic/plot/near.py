"""Pages that set recorded against modelled energy."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.methods.near.curves import PATHS, WAVES
from anelastic.methods.near.fit import Fit
from anelastic.methods.near.matching import Matching
from anelastic.methods.near.result import NearResult
from anelastic.plot import Target
from anelastic.plot.page import BLUE, GREEN, ORANGE, RED, flag_lines, page, show_traces

_WAVE_COLORS = (BLUE, RED)
_PATH_STYLES = (("-", "o"), ("--", "^"))


def draw_result(target: Target, result: NearResult) -> None:
    fit, columns = result.fit, result.columns
    notes = "\n".join(flag_lines(int(np.bitwise_or.reduce(columns["flag"]))))
    if fit is None:
        with page(target, "No estimate", (8, 2)) as figure:
            figure.text(0.05, 0.5, notes)
        return
    matching = fit.cells.matching
    title = (
        f"{matching.band.low:.3g} to {matching.band.high:.3g} Hz, Wt = {matching.wt:.3g} s, "
        f"first shot at {matching.shot_times[0] + fit.delays[0]:.3f} s; "
        f"scatter of ln energy beyond the noise {fit.scatter:.2f}"
    )
    with page(target, title, (11, 7.5)) as figure:
        top, bottom = figure.subplots(2, 4)
        _draw_gather(top[0], matching)
        if np.isfinite(fit.air_speed):
            _draw_air_wave(top[0], fit.air_speed)
        _draw_cells(top[1], top[2], fit)
        _draw_profile(top[3], columns)
        _draw_decay(bottom[0], fit)
        modelled = matching.curves_of(fit.traces)
        for layer, axes in enumerate(bottom[1:3]):
            if layer < modelled.shape[2]:
                _draw_curves(axes, matching, modelled, layer)
            else:
                axes.set_axis_off()
        bottom[3].set_axis_off()
        bottom[3].text(
            1,
            1,
            _summary(columns),
            ha="right",
            ma="left",
            va="top",
            size=7,
            family="monospace",
            in_layout=False,
        )
        figure.supxlabel(notes, fontsize=9, x=0.01, ha="left")


def draw_energy(target: Path, matching: Matching, modelled: Array) -> None:
    layers = min(modelled.shape[2], 5)
    with page(target, f"Wt = {matching.wt:.3g} s", (4 * layers + 4, 5)) as figure:
        first, *others = figure.subplots(1, layers + 1)
        _draw_gather(first, matching)
        for layer, axes in enumerate(others):
            _draw_curves(axes, matching, modelled, layer)


def _first_shot(matching: Matching) -> Array:
    """Its traces, by offset."""
    rows = np.flatnonzero(matching.shots == 0)
    return rows[np.argsort(matching.recorded.positions[rows], kind="stable")]


def _decibels(energy: Array) -> Array:
    return 10 * np.log10(np.maximum(energy, 1e-30))


def _draw_gather(axes: Axes, matching: Matching) -> None:
    rows = _first_shot(matching)
    shot = matching.recorded.select(rows)
    peaks = np.abs(shot.traces).max(axis=1, keepdims=True) + 1e-30
    show_traces(axes, shot.traces / peaks, shot.times, shot.positions)
    for wave, path in np.ndindex(len(WAVES), len(PATHS)):
        times = matching.field_times[rows, wave, :, path]
        axes.plot(shot.positions, times, _PATH_STYLES[path][0], color=_WAVE_COLORS[wave], lw=0.8)
    axes.set(title="First shot, with P and S curves", xlabel="Offset", ylabel="Time (s)")


def _draw_air_wave(axes: Axes, speed: float) -> None:
    axes.autoscale(False)
    axes.axline((0, 0), slope=1 / speed, color=GREEN, ls=":", label=f"air wave, speed {speed:.3g}")
    axes.legend(loc="lower left")


def _in_use(fit: Fit, energies: Array) -> Array:
    """Of the first shot, as (trace, part, window), and NaN where the fit did not look."""
    cells = fit.cells
    return cells.by_part(np.where(cells.is_used, energies, np.nan))[_first_shot(cells.matching)]


def _draw_cells(left: Axes, right: Axes, fit: Fit) -> None:
    matching, rows = fit.cells.matching, _first_shot(fit.cells.matching)
    recorded = _in_use(fit, fit.cells.recorded).sum(axis=1)
    peaks = np.fmax.reduce(recorded, axis=1, keepdims=True)
    modelled = _in_use(fit, fit.modelled).sum(axis=1)
    panels = ((left, recorded, "Recorded"), (right, modelled, "Modelled"))
    for axes, energies, name in panels:
        offsets, times = matching.recorded.positions[rows], fit.cells.centres[0]
        image = axes.pcolormesh(offsets, times, _decibels(energies / peaks).T, vmin=-40, vmax=0)
        axes.set(title=f"{name} energy in windows", xlabel="Offset")
        axes.invert_yaxis()
    right.figure.colorbar(image, ax=right, label="dB below the trace's largest")


def _draw_decay(axes: Axes, fit: Fit) -> None:
    matching, rows = fit.cells.matching, _first_shot(fit.cells.matching)
    offsets = matching.recorded.positions[rows]
    recorded, modelled = (
        np.nansum(_in_use(fit, each), axis=2) for each in (fit.cells.recorded, fit.modelled)
    )
    parts = zip(("low", "middle", "high"), (BLUE, GREEN, ORANGE), strict=True)
    for part, (name, color) in enumerate(parts):
        observed, fitted = (_decibels(e[:, part] / recorded.max()) for e in (recorded, modelled))
        axes.plot(offsets, observed, "o", color=color, ms=2.5, label=f"{name} frequencies")
        axes.plot(offsets, fitted, color=color, lw=1)
    axes.set(title="Whole traces: dots recorded, lines modelled", xlabel="Offset", ylabel="dB")
    axes.legend()


def _draw_curves(axes: Axes, matching: Matching, modelled: Array, layer: int) -> None:
    rows = _first_shot(matching)
    offsets = matching.recorded.positions[rows]
    for wave, path in np.ndindex(len(WAVES), len(PATHS)):
        (line, marker), color = _PATH_STYLES[path], _WAVE_COLORS[wave]
        recorded = _decibels(matching.recorded_curves[rows, wave, layer, path])
        label = f"{WAVES[wave].upper()} {PATHS[path]}"
        axes.plot(offsets, recorded, marker, color=color, ms=2.5, label=label)
        axes.plot(offsets, _decibels(modelled[rows, wave, layer, path]), line, color=color, lw=1)
    axes.set(title=f"Along the curves from the base of layer {layer + 1}", xlabel="Offset")
    axes.set_ylabel("dB; marks recorded, lines modelled")
    axes.legend()


def _draw_profile(axes: Axes, columns: dict[str, Array]) -> None:
    tops = columns["top"]
    edges = np.append(tops, 1.3 * tops[-1] or 1)
    for name, color in zip(("qp", "qs"), _WAVE_COLORS, strict=True):
        is_measured = columns[f"{name}_flag"] & (Flag.UNRESOLVED | Flag.ASSUMED) == 0
        invq = np.repeat(np.where(is_measured, columns[f"inv{name}"], np.nan), 2)
        error, depths = np.repeat(columns[f"inv{name}_err"], 2), np.repeat(edges, 2)[1:-1]
        axes.plot(invq, depths, color=color, label=f"1/{name.title()}")
        axes.fill_betweenx(depths, invq - error, invq + error, color=color, alpha=0.2, lw=0)
    axes.set(title="What was measured, ±1σ", xlabel="1/Q", ylabel="Depth", ylim=(edges[-1], 0))
    axes.set_xlim(left=0)
    axes.legend()


def _summary(columns: dict[str, Array]) -> str:
    def cell(name: str, row: int) -> str:
        q, error = columns[name][row], columns[f"{name}_err"][row]
        mark = "*" if columns[f"{name}_flag"][row] & Flag.ASSUMED else ""
        return f"{q:.1f} ± {error:.2g}{mark}" if np.isfinite(q) else "unresolved"

    rows = [(row + 1, cell("qp", row), cell("qs", row)) for row in range(len(columns["qp"]))]
    lines = [f"{layer:<6}{qp:<15}{qs}" for layer, qp, qs in [("layer", "Qp", "Qs"), *rows]]
    return "\n".join([*lines, "", "* from the ratio Qp/Qs"] if "*" in "".join(lines) else lines)
