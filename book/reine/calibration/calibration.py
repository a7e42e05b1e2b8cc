"""Whether the estimates of sfqpsqi and their error bars hold over noisy copies of one gather."""

import sys

import numpy as np

from anelastic import read_table
from anelastic.plot.page import print_page, show_misses
from findings import Findings

TRUTH = 1 / 50
WAYS = ("default", "uniform", "coherence")
KNOWN = "the errors allow for thin beds and contrasts of Q, which these rays lack"

findings = Findings(
    "Prestack Q: noise, weights and error bars",
    "Noisy copies of a ray-theory gather with Q 50, of 120 traces (dense) or 24 (sparse): 200 for "
    "our default, and 40 for the recipe, from 10 to 80 Hz. Noise is a share of the largest sample. "
    "The recipe's two numbers are for uniform and for coherence weights.",
)
misses = {}
for case in sys.argv[1:]:
    label = case.replace("-", ", noise ")
    results = [read_table(f"{way}-{case}.rsf") for way in WAYS]
    means = [np.mean(each["invq"]) for each in results]
    scores = [(each["invq"] - TRUTH) / each["invq_err"] for each in results]
    held = [np.mean(np.abs(each) < 1) for each in scores]
    findings.within(
        f"{label}: mean 1/Q",
        means[0],
        TRUTH,
        0.03,
        recipe="{:.4f} and {:.4f}".format(*means[1:]),
        source="the project's target",
        key=case,
    )
    findings.check(
        f"{label}: share within ±1σ",
        f"{held[0]:.0%}",
        0.6 <= held[0] <= 0.76,
        "60% to 76%",
        recipe="{:.0%} and {:.0%}".format(*held[1:]),
        source="the project's target",
        known=KNOWN * bool(held[0] > 0.76),
    )
    misses[label] = scores[0]
with print_page("Fig/errors.pdf", 2.6) as figure:
    show_misses(figure.subplots(), misses)
findings.figure("Fig/errors.pdf", "Our default's misses, in units of the stated error.")
findings.save()
