"""The paper's Figures 1–5: from noisy spectra to regularised pairs."""

import numpy as np

from anelastic import read_rsf, read_table
from anelastic.plot.page import BLUE, GREY, ORANGE, print_page, show_wiggles
from findings import MODEL, PAPER, PROJECT, Findings
from ratios import losses_in

TRUTH, LEVELS = 1 / 250, ("noisy", "quiet")
# Traces that are compared with the nearest. In a table of pairs, those pairs come first.
SHOWN = np.array([3, 5, 7, 9])


def miss(values):
    return np.sqrt(np.mean((values - TRUTH) ** 2))


def share_within(sectors):
    return np.mean(np.abs(sectors["invq"] - TRUTH) < sectors["invq_err"])


def smoothed(ratios, weight):
    """Equation 10, for a column a pair, and the second differences of the result."""
    second = np.diff(np.eye(len(ratios)), 2, axis=0)
    smooth = np.linalg.solve(np.eye(len(ratios)) + weight**2 * second.T @ second, ratios)
    return smooth, second @ smooth


def side_by_side(axes, values, *style, **label):
    """A column a pair, with the frequencies of one after those of the last."""
    rows = np.vstack([values, np.full(len(SHOWN), np.nan)])
    axes.plot(rows.T.ravel(), *style, **label)
    axes.set(xlabel="Sample of four pairs", ylabel="ln(far / near)")


findings = Findings(
    "Vasconcelos and Jenner, Figures 1–5: the synthetic",
    "One layer of 2 km/s and Q 250 over a reflector at 1 km, 30 to 80 Hz. The paper gives neither "
    "its wavelet, its offsets nor its noise. We take a 50 Hz Ricker and offsets to 1 km: 10 in the "
    "figures, and 20 in each of the 300 gathers whose sectors are counted.",
    PAPER,
)
losses = losses_in("noisy-ratios.rsf")
f, ratios = losses.frequencies, (losses.log_ratios[SHOWN] - losses.log_ratios[0]).T
with print_page("Fig/spectra.pdf", 2.4) as figure:
    left, middle, right = figure.subplots(1, 3)
    segments = read_rsf("noisy-windows.rsf")[0][0, :10]
    centre = np.abs(segments[0]).argmax()
    lags = np.arange(-25, 26)
    show_wiggles(left, segments[:, centre + lags], 2 * lags, losses.offsets)
    left.set(title="The event", xlabel="Offset (m)", ylabel="Time from the pick (ms)")
    for trace in (0, 6, 9):
        power = losses.signal * np.exp(2 * losses.log_ratios[trace])
        middle.plot(f, power / power.max(), label=f"{losses.offsets[trace]:.0f} m")
    middle.set(title="Spectra", xlabel="Frequency (Hz)", ylabel="Power over its peak")
    middle.legend()
    side_by_side(right, ratios, ".")
    right.set_title("Ratios")

weights = np.geomspace(0.1, 1000, 30)
smooth, bends = map(np.array, zip(*(smoothed(ratios, each) for each in weights), strict=True))
misfits = np.linalg.norm(smooth - ratios, axis=1)
deviations = misfits / np.sqrt(len(f))
with print_page("Fig/smoothing.pdf", 2.4) as figure:
    left, middle, right = figure.subplots(1, 3)
    side_by_side(left, ratios, ".", color=GREY)
    side_by_side(left, smooth[20])
    left.set_title("Smoothed data")
    middle.loglog(misfits, np.linalg.norm(bends, axis=1))
    middle.set(title="L-curves", xlabel="Misfit", ylabel="Roughness")
    middle.minorticks_off()
    right.semilogx(weights, deviations, label=[f"{x:.0f} m" for x in losses.offsets[SHOWN]])
    right.set(title="Data deviation", xlabel="λ of equation 10", ylabel="σ of a ratio")
    right.legend()
rise = (deviations[-1] / deviations[-8]).max()
findings.check(
    "rise of σ over the last decade of λ",
    rise,
    rise < 1.05,
    "level, read as under 1.05",
    "approximately constant",
    item="Figure 3",
)

curve, chosen = read_table("noisy-chi2-lcurve.rsf"), read_table("noisy-chi2.rsf")["lambda"][0]
with print_page("Fig/lcurve.pdf", 2.6, 3.6) as figure:
    axes = figure.subplots()
    axes.semilogy(curve["misfit"], curve["roughness"], ".-")
    axes.axvline(curve["limit"][0], color=GREY, linestyle="--", label="χ² at 68%")
    for weight, name in ((20, "λ = 20"), (chosen, "λ by χ²")):
        at = np.abs(np.log(curve["lambda"] / weight)).argmin()
        axes.plot(curve["misfit"][at], curve["roughness"][at], "o", label=name)
    axes.set(xlabel="Misfit of all ratios", ylabel="Roughness of 1/Q")
    axes.locator_params("x", nbins=4)
    axes.legend()
findings.report("λ by the χ² criterion", "", recipe=chosen, item="Figure 4")

with print_page("Fig/pairs.pdf", 4.6) as figure:
    for level, (left, right) in zip(LEVELS, figure.subplots(2, 2, sharey="col"), strict=True):
        fits = {fit: read_table(f"{level}-{fit}-pairs.rsf") for fit in ("chi2", "light", "mean")}
        plain, index = fits["chi2"]["plain"], np.arange(len(fits["chi2"]["plain"]))
        left.errorbar(
            index,
            plain,
            fits["chi2"]["plain_err"],
            fmt=".",
            color=GREY,
            elinewidth=0.5,
            label="plain",
        )
        for fit, colour, label in (("light", ORANGE, "λ = 20"), ("chi2", BLUE, "λ by χ²")):
            left.errorbar(
                index,
                fits[fit]["invq"],
                fits[fit]["invq_err"],
                color=colour,
                elinewidth=0.5,
                label=label,
            )
        left.axhline(TRUTH, color="black", linestyle="--", linewidth=0.8, label="truth")
        left.set(title=f"{level.title()}: 1/Q", xlabel="Pair", ylabel="1/Q", ylim=(-0.002, 0.012))
        spectra = losses_in(f"{level}-ratios.rsf").log_ratios
        ratios = (spectra[SHOWN] - spectra[0]).T
        side_by_side(right, ratios, ".", color=GREY)
        rates = -np.pi * np.outer(f - f.mean(), fits["chi2"]["delay"][SHOWN - 1])
        for column, style, label in (("invq", "-", "λ by χ²"), ("plain", "k:", "plain")):
            lines = ratios.mean(axis=0) + rates * fits["chi2"][column][SHOWN - 1]
            side_by_side(right, lines, style, label=label)
        right.set_title(f"{level.title()}: fits")

        findings.report(
            f"{level}: rms miss of a plain pair's 1/Q", "", recipe=miss(plain), item="Figure 5"
        )
        for fit, name in (("chi2", "differences"), ("mean", "equation A21")):
            left_over = miss(fits[fit]["invq"])
            findings.check(
                f"{level}: the same, regularised by {name}",
                "",
                left_over < miss(plain) / 2,
                "under half of that",
                "considerably closer",
                recipe=left_over,
                item="Figure 5",
            )
        ours, recipe = (read_table(f"{level}-{name}.rsf") for name in ("default", "recipe"))
        findings.within(
            f"{level}: mean 1/Q of the sectors",
            ours["invq"].mean(),
            TRUTH,
            0.05,
            recipe=recipe["invq"].mean(),
            source=MODEL,
            key=level,
        )
        findings.report(f"{level}: their rms miss", miss(ours["invq"]), recipe=miss(recipe["invq"]))
        even = share_within(read_table(f"{level}-even.rsf"))
        for name in ("default", "tikhonov"):
            held = share_within(read_table(f"{level}-{name}.rsf"))
            findings.check(
                f"{level}, {name}: within ±1σ",
                held,
                0.55 <= held <= 0.8,
                "0.55 to 0.80",
                source=PROJECT,
                recipe=share_within(recipe),
                known=f"the errors allow for weathering; with weathering=0 the default's share is {even:.2f}",
            )
    left.legend(ncols=2, frameon=True)
    right.legend()
findings.figure("Fig/spectra.pdf", "Figures 1 and 2: windows, spectra and ratios.")
findings.figure("Fig/smoothing.pdf", "Figure 3: the variance of the data.")
findings.figure("Fig/lcurve.pdf", "Figure 4: the L-curve, and the χ² limit.")
findings.figure("Fig/pairs.pdf", "Figure 5: 1/Q of every pair, and the fits.")
findings.save()
