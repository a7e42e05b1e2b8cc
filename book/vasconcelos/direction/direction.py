"""Whether the direction, the largest 1/Q, their errors and the p-value can be believed."""

import numpy as np

from anelastic import read_table
from anelastic.plot.page import print_page
from findings import MODEL, PROJECT, Findings

# Direction and largest 1/Q. With loss that grows as sin²θ, the swing counts twice.
TRUTHS = {"oblique": (65, 0.016 + 0.006), "polar": (140, 0.016 + 2 * 0.003)}


def unresolved_only(fit, is_good):
    """A miss is a known one only if its superbin is flagged as showing no swing."""
    is_known = not is_good.all() and (fit["pvalue"][~is_good] > 0.05).all()
    return "in a superbin that chance makes look weathered, and that is flagged" * bool(is_known)


findings = Findings(
    "Azimuthal Q: direction and significance",
    "Random offsets and azimuths, with a 7% NMO ellipse that is fast toward 20° and white noise of 2% "
    "of the peak. Oblique: 1/Q varies by azimuth alone. Polar: it varies as sin²θ, and there are "
    "statics of 3 ms. Both are 40 superbins of 1500 traces. Even: 500 of 300 traces, with one Q.",
    MODEL,
)
for name, (direction, largest) in TRUTHS.items():
    fit = read_table(f"{name}-default-fit.rsf")
    turned = np.abs((fit["azimuth_max"] - direction + 90) % 180 - 90)
    recipe = read_table(f"{name}-recipe-fit.rsf")
    by_recipe = np.abs((recipe["azimuth_max"] - direction + 90) % 180 - 90)
    findings.report(
        f"{name}: median miss of the direction, °",
        np.median(turned),
        recipe=np.median(by_recipe),
        key=name,
    )
    off = 100 * np.abs(fit["invq_max"] / largest - 1)
    findings.check(
        f"{name}: worst direction, °",
        turned.max(),
        turned.max() < 5,
        "under 5",
        recipe=by_recipe.max(),
        known=unresolved_only(fit, turned < 5),
    )
    findings.check(
        f"{name}: worst largest 1/Q, %",
        off.max(),
        off.max() < 10,
        "under 10",
        known="each has a stated error of 5% or more, so the worst of 40 lies near 10%",
    )
    findings.within(
        f"{name}: mean largest 1/Q",
        fit["invq_max"].mean(),
        largest,
        0.03,
        recipe=recipe["invq_max"].mean(),
        key=f"{name}-largest",
    )
    findings.report(f"{name}: directions within ±1σ", np.mean(turned < fit["azimuth_err"]))
    findings.report(f"{name}: mean chance of uneven weathering", fit["weathered"].mean())

fit, sectors = read_table("even-default-fit.rsf"), read_table("even-default.rsf")
for column in ("pvalue", "pvalue_level"):
    share = np.mean(fit[column] < 0.05)
    findings.check(
        f"even: share with {column} < 0.05",
        share,
        0.025 <= share <= 0.075,
        "0.025 to 0.075",
        source="the test's level",
        known="the test allows for weathering, which this synthetic lacks" * bool(share < 0.025),
    )
for name, table in (("sectors", sectors), ("means", fit)):
    held = np.mean(np.abs(table["invq"] - 0.016) < table["invq_err"])
    findings.check(
        f"even: {name} within ±1σ",
        held,
        0.62 <= held <= 0.75,
        "0.62 to 0.75",
        source=PROJECT,
        known="the errors allow for weathering, which this synthetic lacks" * bool(held > 0.75),
    )

with print_page("Fig/sectors.pdf", 2.5) as figure:
    around = np.linspace(0, 180)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (name, (direction, largest)) in zip(panels, TRUTHS.items(), strict=True):
        for kind, label in (("default", "default"), ("recipe", "recipe=paper")):
            rows = read_table(f"{name}-{kind}.rsf")
            first = (
                np.reshape(rows[each], (40, -1))[0] for each in ("azimuth", "invq", "invq_err")
            )
            axes.errorbar(*first, fmt="o", label=label)
        truth = 0.016 + (largest - 0.016) * np.cos(2 * np.radians(around - direction))
        axes.plot(around, truth, "k--", label="truth")
        axes.set(title=name.title(), xlabel="Azimuth (degrees)", ylabel="1/Q")
    axes.legend()
findings.figure("Fig/sectors.pdf", "The sectors of one superbin, as in the paper's Figure 10b.")
findings.save()
