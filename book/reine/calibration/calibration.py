"""Whether the error bars of sfqpsqi hold over noisy copies of one gather."""

import sys

import numpy as np

from anelastic import read_table
from anelastic.findings import Findings
from anelastic.plot.page import page, show_misses

TRUTH = 1 / 50

findings = Findings(
    "Prestack Q: do the error bars hold?",
    "400 noisy copies of a ray-theory gather with Q 50, for 120 traces (matched in τ-p) and 24 "
    "(matched in t-x). Noise is given as a share of the gather's largest sample.",
)
with page("Fig/errors.png", size=(7, 4.5)) as figure:
    misses = {}
    for name in sys.argv[1:]:
        result = read_table(f"{name}.rsf")
        label = name.replace("-", ", noise ")
        scores = (result["invq"] - TRUTH) / result["invq_err"]
        held = np.mean(np.abs(scores) < 1)
        findings.within(f"{label}: mean 1/Q", np.mean(result["invq"]), TRUTH, 0.03)
        findings.report(f"{label}: median error", np.median(result["invq_err"]))
        findings.check(f"{label}: share within ±1σ", held, 0.58 <= held <= 0.8, "0.58 to 0.80")
        misses[label] = scores
    show_misses(figure.subplots(), misses)
findings.figure("Fig/errors.png", "Misses, in units of the stated error.")
findings.save()
