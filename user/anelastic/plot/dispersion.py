"""The page on which to judge a measurement of dispersion."""

import numpy as np
from matplotlib.axes import Axes

from anelastic.gather import Array, Gather
from anelastic.methods.dispersion.laws import LAWS
from anelastic.methods.dispersion.pilot import Correlator
from anelastic.methods.dispersion.result import Dispersion
from anelastic.physics.qlaw import velocity_factor
from anelastic.plot import Target
from anelastic.plot.page import BLUE, GREY, ORANGE, RED, flag_lines, headline, page
from anelastic.spectra.gabor import Gabor
from anelastic.stats.misfit import SIGNIFICANCE

_MOST_CURVES = 12


def draw_dispersion(result: Dispersion, record: Gather, pilot: Gather, target: Target) -> None:
    fit = result.fit
    title = f"Dispersion: {headline(fit['invq'], fit['invq_err'])}"
    if np.isfinite(fit["pvalue"]):
        verdict = "rejected" if fit["pvalue"] < SIGNIFICANCE else "not rejected"
        title += f"\nAmplitudes: {headline(fit['invq_amp'], fit['invq_amp_err'])}"
        title += f"     Constant Q is {verdict} (p = {fit['pvalue']:.2g})"
    with page(target, "\n".join([title, *flag_lines(int(fit["flag"]))])) as figure:
        measured = np.flatnonzero(np.isfinite(result.curves["vphase"]).any(axis=1))
        if not len(measured):
            return
        (gabor, envelope, velocity), (loss, cycles, quality) = figure.subplots(2, 3)
        middle = measured[np.argsort(result.paths["dist"][measured])[len(measured) // 2]]
        trace = int(result.paths["trace"][middle])
        _draw_gabor(gabor, record, trace, result.curves["freq"][0, -1])
        _draw_envelope(envelope, record, pilot, trace)
        _draw_velocities(velocity, result)
        _draw_loss(loss, result, measured[:: -(-len(measured) // _MOST_CURVES)])
        _draw_cycles(cycles, result.paths)
        _draw_quality(quality, result)


def _decibels(amplitudes: Array) -> Array:
    return 20 * np.log10(amplitudes / amplitudes.max() + 1e-9)


def _draw_gabor(axes: Axes, record: Gather, trace: int, highest: float) -> None:
    count = record.traces.shape[1]
    gabor = Gabor(count, record.dt, max(min(0.1, count * record.dt / 10), 2 * record.dt))
    shown = gabor.frequencies < 1.2 * highest
    image = _decibels(gabor.amplitudes(record.traces[trace])[shown])
    extent = (record.start, record.end, 0, gabor.frequencies[shown][-1])
    axes.imshow(image, "gray_r", aspect="auto", origin="lower", extent=extent, vmin=-70)
    axes.set(title=f"Trace {trace}, over 70 dB", xlabel="Time (s)", ylabel="Frequency (Hz)")


def _draw_envelope(axes: Axes, record: Gather, pilot: Gather, trace: int) -> None:
    correlate = Correlator(record, pilot, None, None)
    spectrum = correlate(record.traces[trace])
    lags, envelope = correlate.envelope(spectrum)
    first = lags[envelope.argmax()]
    shown = np.abs(lags - first - 0.2) < 0.6
    axes.plot(lags[shown], _decibels(envelope)[shown], linewidth=0.8)
    axes.set(title=f"Trace {trace}, correlated", xlabel="Lag (s)", ylabel="Envelope (dB)")
    axes.set_ylim(-70, 3)


def _law(result: Dispersion, frequencies: Array, column: str) -> Array:
    fit = result.fit
    return 1 / velocity_factor(frequencies, fit[column], LAWS[int(fit["law"])], fit["fref"])


def _draw_velocities(axes: Axes, result: Dispersion) -> None:
    mean = result.mean if np.isfinite(result.fit["vref"]) else None
    if mean is None:
        axes.plot(result.curves["freq"].T, result.curves["vphase"].T, color=BLUE, linewidth=0.6)
        axes.set(title="Equation 9, which is biased", xlabel="Frequency (Hz)", ylabel="Velocity")
        return
    frequencies = mean["freq"]
    for name, label, color in (("vphase", "phase", BLUE), ("vgroup", "group", ORANGE)):
        value, error = mean[name], mean[f"{name}_err"]
        axes.plot(frequencies, value, color=color, label=label)
        axes.fill_between(frequencies, value - error, value + error, color=color, alpha=0.3, lw=0)
    for column, style, label in (("invq", "k--", "fit"), ("invq_amp", "k:", "amplitudes")):
        law = 1 / _law(result, frequencies, column).real
        law *= np.nanmedian(mean["vphase"] / law)
        axes.plot(frequencies, law, style, linewidth=1, label=f"constant Q of the {label}")
    axes.set(title="All traces together", xlabel="Frequency (Hz)", ylabel="Velocity")
    axes.legend()


def _draw_loss(axes: Axes, result: Dispersion, shown: Array) -> None:
    curves, paths = result.curves, result.paths
    for path in shown[np.isfinite(paths["vref"][shown])]:
        frequencies, measured = curves["freq"][path], curves["loss"][path]
        law = -2 * np.pi * frequencies * _law(result, frequencies, "invq").imag
        law *= paths["dist"][path] / paths["vref"][path]
        axes.plot(frequencies, measured, color=BLUE)
        first = np.isfinite(measured).argmax()
        axes.plot(frequencies, law + (measured - law)[first] + 0 * measured, "k--", lw=1)
    axes.set(xlabel="Frequency (Hz)", ylabel="Loss (nepers)")
    axes.set_title("Loss, and what the dispersion's Q predicts (dashed)")


def _draw_cycles(axes: Axes, paths: dict[str, Array]) -> None:
    free, errors = paths["phase_free"], paths["phase_err"]
    axes.errorbar(paths["dist"], free, errors, fmt=".", elinewidth=0.6, label="carried to 0 Hz")
    axes.plot(paths["dist"], paths["phase"], "_", color=RED, zorder=3, label="taken")
    axes.set(title="Phase that is not travel", xlabel="Distance", ylabel="Degrees")
    axes.set(ylim=(-200, 290), yticks=range(-180, 271, 90))
    axes.legend()


def _draw_quality(axes: Axes, result: Dispersion) -> None:
    paths = result.paths
    # All pairs may be equally long, so they are told apart by their far trace.
    is_pair = np.isfinite(paths["near"]).any()
    along = paths["trace" if is_pair else "dist"]
    for name, label in (("invq", "dispersion"), ("invq_amp", "amplitudes")):
        axes.errorbar(
            along, paths[name], paths[f"{name}_err"], fmt=".", elinewidth=0.6, label=label
        )
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(title="Each path", xlabel="Far trace" if is_pair else "Distance", ylabel="1/Q")
    axes.legend()
