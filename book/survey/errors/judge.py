"""Whether the errors of sfqmap hold."""

import sys

import numpy as np

from anelastic import read_table
from anelastic.plot.page import print_page, show_misses
from findings import PROJECT, Findings

findings = Findings(
    "Maps: do the error bars hold?",
    "100 noisy lines of 300 gathers over each of three bodies, with a tenth of the gathers missing "
    "and a gap of 24. Supergathers of 5 have errors that are correlated with their neighbours'.",
    PROJECT,
)
with print_page("Fig/errors.pdf", 2.8, 5) as figure:
    misses = {}
    for case in sys.argv[1:]:
        raw, smooth = read_table(f"{case}.rsf"), read_table(f"{case}-map.rsf")
        label, is_measured = case.replace("-", ", supergathers of "), np.isfinite(raw["invq"])
        before, after = (each["invq"] - raw["truth"] for each in (raw, smooth))
        scores = after / smooth["invq_err"]
        for name, which in (("measured", is_measured), ("filled", ~is_measured)):
            held = np.mean(np.abs(scores[which]) < 1)
            findings.check(
                f"{label}: {name}, within ±1σ",
                held,
                0.58 <= held <= 0.8,
                "0.58 to 0.80",
                known="probably: filled rows smear the box's sharp edge"
                * (case == "box-5" and name == "filled"),
            )
        findings.report(
            f"{label}: miss, as a share of before", after[is_measured].std() / np.nanstd(before)
        )
        misses[label] = scores
    show_misses(figure.subplots(), misses)
findings.figure("Fig/errors.pdf", "Misses, in units of the stated error.")
findings.save()
