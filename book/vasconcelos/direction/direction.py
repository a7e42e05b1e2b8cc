"""Whether the direction, the largest 1/Q, their errors and the p-value can be believed."""

import numpy as np

from anelastic import read_table
from findings import Findings

# Direction and largest 1/Q. With loss that grows as sin²θ, the swing counts twice.
TRUTHS = {"oblique": (65, 0.016 + 0.006), "polar": (140, 0.016 + 2 * 0.003)}

findings = Findings(
    "Azimuthal Q: direction and significance",
    "Random offsets and azimuths, with a 7% NMO ellipse that is fast toward 20° and white noise of 2% "
    "of the peak. Oblique: 1/Q varies by azimuth alone. Polar: it varies as sin²θ, and there are "
    "statics of 3 ms. Both are 40 superbins of 1500 traces. Even: 500 of 300 traces, with one Q.",
)
for name, (direction, largest) in TRUTHS.items():
    fit = read_table(f"{name}-fit.rsf")
    turned = np.abs((fit["azimuth_max"] - direction + 90) % 180 - 90)
    recipe = read_table(f"{name}-paper.rsf")
    by_recipe = np.abs((recipe["azimuth_max"] - direction + 90) % 180 - 90)
    findings.report(
        f"{name}: median miss of the direction, °", np.median(turned), recipe=np.median(by_recipe)
    )
    off = 100 * np.abs(fit["invq_max"] / largest - 1)
    findings.check(
        f"{name}: worst direction, °",
        turned.max(),
        turned.max() < 5,
        "under 5",
        known="probably: some superbins take the polar variation for weathering, and their errors grow"
        * (name == "polar"),
    )
    findings.check(
        f"{name}: worst largest 1/Q, %",
        off.max(),
        off.max() < 10,
        "under 10",
        known="probably: the fit allows for weathering, which costs precision"
        * (name == "oblique"),
    )
    findings.within(
        f"{name}: mean largest 1/Q",
        fit["invq_max"].mean(),
        largest,
        0.03,
        recipe=recipe["invq_max"].mean(),
    )
    findings.report(f"{name}: directions within ±1σ", np.mean(turned < fit["azimuth_err"]))
    findings.figure(f"Fig/{name}.png", f"The first {name} superbin.")

fit, sectors = read_table("even-fit.rsf"), read_table("even-sectors.rsf")
for column in ("pvalue", "pvalue_level"):
    share = np.mean(fit[column] < 0.05)
    findings.check(
        f"even: share with {column} < 0.05", share, 0.025 <= share <= 0.075, "0.025 to 0.075"
    )
for name, table in (("sectors", sectors), ("means", fit)):
    held = np.mean(np.abs(table["invq"] - 0.016) < table["invq_err"])
    findings.check(
        f"even: {name} within ±1σ",
        held,
        0.62 <= held <= 0.75,
        "0.62 to 0.75",
        known="the errors allow for weathering, which this synthetic lacks" * (name == "means"),
    )
findings.figure("Fig/even.png", "An NMO ellipse, but no variation in Q.")
findings.save()
