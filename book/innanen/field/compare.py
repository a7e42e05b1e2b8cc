"""The measurement at the scale of the paper's field data."""

import numpy as np

from anelastic import read_table
from findings import MODEL, Findings

Q = 30
RATIO = np.sqrt(1 + 1 / 20**2) + 1 / 20


def relaxing_slowness(f):
    return np.sqrt((1 + 1j * f / 60 / RATIO) / (1 + 1j * f / 60 * RATIO)).real


TRUTHS = {
    "constant": lambda f: 2000 * (f / 100) ** (np.arctan(1 / Q) / np.pi),
    "relaxing": lambda f: 2000 * relaxing_slowness(100) / relaxing_slowness(f),
}

findings = Findings(
    "A synthetic at the scale of the field data",
    "10–300 Hz in 20 s, 320 m offset, 23 receivers from 60 to 500 m deep, with harmonics of 25% and "
    "10%, a reflection of 32%, and noise of 10% of the largest sample. The medium has Q 30, or one "
    "relaxation at 60 Hz. Pairs are 11 receivers apart.",
    MODEL,
)
for name, truth in TRUTHS.items():
    for part, label in (("curves", "any receiver"), ("mean", "all together")):
        curves = read_table(f"{name}-{part}.rsf")
        worst = 100 * np.nanmax(np.abs(curves["vphase"] / truth(curves["freq"]) - 1))
        findings.check(
            f"{name}: worst phase velocity, {label}, %",
            f"{worst:.2g}",
            worst < 0.5,
            "below 0.5",
            key=f"{name}{part}",
        )
    fit = read_table(f"{name}-fit.rsf")
    findings.report(f"{name}: band, Hz", f"{fit['fmin'][0]:.0f} to {fit['fmax'][0]:.0f}")
    chance, is_constant = fit["pvalue"][0], name == "constant"
    target = "above 0.01" if is_constant else "below 0.01"
    findings.check(f"{name}: p of constant Q", chance, (chance > 0.01) == is_constant, target)
fit = read_table("constant-fit.rsf")
recipe = read_table("recipe.rsf")["q"][0]
findings.within("Q from the dispersion", fit["q"][0], Q, 0.05, recipe=f"{recipe:.1f}", key="q")
findings.within("Q from the amplitudes", fit["q_amp"][0], Q, 0.05, key="amplitudes")
findings.within("Q from the dispersion between pairs", read_table("pairs-fit.rsf")["q"][0], Q, 0.05)
findings.figure("Fig/constant.pdf", "Constant Q.")
findings.figure("Fig/relaxing.pdf", "One relaxation, which constant Q does not fit.")
findings.figure("Fig/pairs.pdf", "Constant Q, between pairs of receivers.")
findings.save()
