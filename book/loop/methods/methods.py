"""The four methods of sfqvsp side by side, with either kind of spectrum and without separation."""

import numpy as np

from anelastic import read_model, read_table
from anelastic.plot.page import GREY, print_page
from findings import MODEL, Findings

METHODS = ("ratio", "centroid", "peak", "match")
RUNS = ("fourier", "multitaper", "unseparated")
truth = 1 / read_model("model.txt").qp[:3]

findings = Findings(
    "VSP Q: four methods",
    "The full wavefield of a vertical force, 20 m from a well with 48 levels, in layers with Q 30, "
    "90 and 45. Each number is the largest miss of the three intervals, as a share of 1/Q.",
    MODEL,
)
with print_page("Fig/methods.pdf", 2.5) as figure:
    for axes, run in zip(figure.subplots(1, 3, sharey=True), RUNS, strict=True):
        table = read_table(f"{run}.rsf")
        for index, method in enumerate(METHODS):
            misses = table[f"invq_{method}"] / truth - 1
            errors = table[f"invq_{method}_err"] / truth
            axes.errorbar(np.arange(3) + 0.1 * (index - 1.5), misses, errors, fmt="o", label=method)
            worst = np.abs(misses).max()
            if run == "unseparated":
                findings.report(f"{run}, {method}", worst)
            else:
                findings.check(f"{run}, {method}", worst, worst < 0.05, "below 0.05")
        axes.axhline(0, color=GREY, linewidth=0.5)
        axes.set_xticks(range(3), [f"Q {1 / each:.0f}" for each in truth])
        axes.set_title(run.capitalize())
    figure.axes[0].set_ylabel("Miss, as a share of 1/Q")
    figure.axes[0].legend()
findings.figure("Fig/vsp.pdf", "The page that plot= draws.")
findings.figure("Fig/methods.pdf", "Misses and stated errors.")
findings.save()
