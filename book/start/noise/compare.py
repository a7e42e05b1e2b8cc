"""The estimates of the flow against the model's Q, for the levels of noise on the command line."""

import sys

import numpy as np

from anelastic import read_model, read_table
from anelastic.plot.page import print_page
from findings import Findings

levels = np.array(sys.argv[1:], float)
truth = 1 / read_model("../demo/model.txt").qp[1]
tables = [read_table(f"q{index}.rsf") for index in range(len(levels))]
invq, error, flag = (
    np.array([t[name][0] for t in tables]) for name in ("invq", "invq_err", "flag")
)

findings = Findings("Prestack Q in noise", "The demo's gather, at three levels of noise.")
findings.report("Q of the model", 1 / truth, key="truth")
for index, level in enumerate(levels):
    findings.check(
        f"1/Q at noise {level:g}",
        f"{invq[index]:.4f} ± {error[index]:.4f}",
        flag[index] == 0 and abs(invq[index] - truth) <= 2 * error[index],
        f"{truth:.4f} ± 2σ, with no flag",
        source="the model",
        key=f"invq{index}",
    )

with print_page("Fig/estimates.pdf", height=2.2) as figure:
    left, right = figure.subplots(1, 2)
    left.errorbar(levels, invq, error, fmt="o", label="estimate")
    left.axhline(truth, color="black", linestyle="--", label="model")
    left.set(ylabel="1/Q", title="Estimates")
    left.legend()
    right.plot(levels, 100 * error / truth, "o-")
    right.set(ylabel="Standard error (% of 1/Q)", title="Errors", ylim=(0, None))
    for axes in (left, right):
        axes.set(xlabel="Noise (share of the gather's peak)", xlim=(0, None))
findings.figure("Fig/estimates.pdf", "The estimates and their errors.")
findings.save()
