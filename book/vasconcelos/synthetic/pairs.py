"""The paper's Figure 5: regularised pairs against plain least squares."""

import numpy as np

from anelastic import read_table
from anelastic.plot.page import GREY, RED, page
from findings import Findings

TRUTH = 1 / 250


def miss(values):
    return np.sqrt(np.mean((values - TRUTH) ** 2))


findings = Findings(
    "Azimuthal Q: the paper's synthetic",
    "One layer of 2 km/s and Q 250 over a reflector at 1 km, 30 to 80 Hz. The paper does not give "
    "its wavelet, offsets or noise; here they are a 50 Hz Ricker, 20 offsets to 1 km, and white "
    "noise of 0.5% (noisy) and 0.35% (quiet) of the peak. Pairs are of one gather, sectors of 300.",
)
with page("Fig/pairs.png", size=(11, 4.5)) as figure:
    for axes, level in zip(figure.subplots(1, 2, sharey=True), ("noisy", "quiet"), strict=True):
        plain = read_table(f"{level}-mean-pairs.rsf")["plain"]
        findings.report(f"{level}: rms miss of a plain pair's 1/Q", miss(plain))
        axes.plot(plain, ".", color=GREY, label="plain least squares")
        for roughness in ("differences", "mean"):
            pairs = read_table(f"{level}-{roughness}-pairs.rsf")["invq"]
            findings.check(
                f"{level}: regularised by {roughness}",
                miss(pairs),
                miss(pairs) < miss(plain) / 2,
                "under half of that",
                "closer",
            )
            axes.plot(pairs, label=f"Tikhonov, {roughness}")
        for method in ("tikhonov", "joint"):
            sectors = read_table(f"{level}-{method}.rsf")
            held = np.mean(np.abs(sectors["invq"] - TRUTH) < sectors["invq_err"])
            findings.within(f"{level}, {method}: mean 1/Q", sectors["invq"].mean(), TRUTH, 0.05)
            findings.report(f"{level}, {method}: rms miss of a sector", miss(sectors["invq"]))
            findings.check(
                f"{level}, {method}: within ±1σ",
                held,
                0.55 <= held <= 0.8,
                "0.55 to 0.80",
                known="the errors allow for weathering, which this synthetic lacks",
            )
        axes.axhline(TRUTH, color=RED, linestyle="--", label="truth")
        axes.set(title=level.capitalize(), xlabel="Pair", ylabel="1/Q", ylim=(-0.01, 0.02))
    axes.legend(frameon=True)
findings.figure("Fig/pairs.png", "1/Q of every pair of traces, at two noise levels.")
findings.save()
