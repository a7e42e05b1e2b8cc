"""The page of sfqpost."""

import numpy as np
from matplotlib.axes import Axes

from anelastic.flags import Flag
from anelastic.gather import Array
from anelastic.loss.pooled import Pool, PoolLoss
from anelastic.methods.post.estimator import Estimator
from anelastic.methods.post.inversion import COLUMNS, INVQ
from anelastic.methods.post.volume import sample_times
from anelastic.plot import Target
from anelastic.plot.page import BLUE, GREY, flag_lines, levelled, page, show_traces

_SPECTRA = 4


def draw_page(
    path: Target,
    traces: Array,
    times: Array,
    positions: Array,
    label: str,
    places: Array,
    samples: Array,
    estimator: Estimator,
    pool: Pool,
    fit: PoolLoss,
    rows: Array,
) -> None:
    """One line's `traces`, with the `samples` of its `places`. The rest is of all traces pooled."""
    name = "1/Q less the reference's" if estimator.reference else "1/Q"
    table, cells = dict(zip(COLUMNS, rows.T, strict=True)), sample_times(estimator)
    is_measured = (samples[:, 1] < 0.9 * INVQ) & (
        cells >= estimator.plan.centres[0] - estimator.plan.hop
    )
    with page(path, f"Q from a stack, by {estimator.options.method}") as figure:
        grid = figure.add_gridspec(2, height_ratios=(1.2, 1))
        top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
        for plane, axes in enumerate(top.subplots(1, 2, sharey=True)):
            values = np.where(is_measured, samples[:, plane], np.nan)
            high = np.nanpercentile(np.abs(values), 90) if is_measured.any() else INVQ
            show_traces(axes, levelled(traces), times, positions)
            colours, low = ("viridis", 0) if plane else ("RdYlBu_r", -high)
            image = axes.pcolormesh(
                places,
                cells,
                values.T,
                cmap=colours,
                vmin=low,
                vmax=high,
                alpha=0.6,
                rasterized=True,
            )
            top.colorbar(image, ax=axes)
            axes.set(title=(name, "Its standard error")[plane], xlabel=label, ylabel="Time (s)")
            if len(positions) > 1:
                axes.set_xlim(positions[0], positions[-1])
        profile, spectra, misfit = bottom.subplots(1, 3)
        _profile(profile, table, name)
        _spectra(spectra, pool, fit, estimator.plan.centres)
        scores = np.sqrt(fit.weights[0]) * (pool.power[0] / fit.signal[0] - 1)
        scores = np.where(fit.weights[0] > 0, scores, np.nan)
        image = misfit.pcolormesh(
            pool.frequencies, estimator.plan.centres, scores, cmap="RdBu_r", vmin=-4, vmax=4
        )
        bottom.colorbar(image, ax=misfit)
        misfit.set(title="Misfit, in standard errors", xlabel="Frequency (Hz)", ylabel="Time (s)")
        for axes in (profile, misfit):
            axes.set_ylim(times[-1], times[0])
        raised = np.bitwise_or.reduce(table["flag"].astype(int)) & ~Flag.ASSUMED.value
        figure.supxlabel("; ".join(flag_lines(raised)) or "No flags", fontsize=8)


def _profile(axes: Axes, table: dict[str, Array], name: str) -> None:
    is_kept = table["flag"].astype(int) & Flag.ASSUMED == 0
    times = np.column_stack([table["t1"], table["t2"]])[is_kept].ravel()
    invq, error = (np.repeat(table[key][is_kept], 2) for key in ("invq", "invq_err"))
    axes.fill_betweenx(times, invq - error, invq + error, color=BLUE, alpha=0.25, linewidth=0)
    axes.plot(invq, times, color=BLUE)
    axes.axvline(0, color=GREY, linewidth=0.6)
    title = "All traces pooled"
    if np.isfinite(invq).any():
        resolution, count = (np.nanmedian(table[key][is_kept]) for key in ("resolution", "count"))
        title += f"\nresolution {resolution:.2g} s, {count:.0f} reflectivities"
    axes.set(title=title, xlabel=f"{name} ± 1σ", ylabel="Time (s)")


def _spectra(axes: Axes, pool: Pool, fit: PoolLoss, centres: Array) -> None:
    live = np.flatnonzero(pool.pairs[0] > 0)
    chosen = (
        live[np.linspace(0, len(live) - 1, _SPECTRA + 2)[1:-1].astype(int)] if len(live) else live
    )
    for window in np.unique(chosen):
        shared, fitted, noise = (
            10 * np.log10(np.maximum(each[0, window] / fit.signal[0, window].max(), 1e-12))
            for each in (pool.power, fit.signal, pool.noise)
        )
        (line,) = axes.plot(pool.frequencies, fitted, label=f"{centres[window]:.2f} s")
        axes.plot(pool.frequencies, shared, ".", color=line.get_color())
        axes.plot(pool.frequencies, noise, ":", color=line.get_color(), linewidth=0.8)
    axes.set(
        title="Signal (dots), fit, and noise (dotted)", xlabel="Frequency (Hz)", ylabel="Power (dB)"
    )
    axes.set_ylim(-70, 5)
    if len(live):
        axes.legend()
