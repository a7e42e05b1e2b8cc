"""Whether the error bars of sfqvsp hold over noisy copies of one VSP."""

import numpy as np

from anelastic import read_model, read_rsf, vsp_q
from anelastic.plot.page import print_page, show_misses
from findings import PROJECT, Findings

COPIES, LEVELS = 30, (0.005, 0.02)
METHODS = ("ratio", "centroid", "peak", "match")
truth = 1 / read_model("../methods/model.txt").qp[:3]
traces = read_rsf("vsp.rsf")[0]
traces = traces / np.abs(traces).max(axis=1, keepdims=True)
depths = 110 + 30 * np.arange(len(traces))
generator = np.random.default_rng(1)

findings = Findings(
    "VSP Q: do the error bars hold?",
    f"{COPIES} noisy copies of a full-wavefield VSP with 31 levels and three intervals. White "
    "noise is given as a share of each trace's largest sample.",
    PROJECT,
)
with print_page("Fig/errors.pdf", 2.8, 5) as figure:
    shown = {}
    for level in LEVELS:
        copies = traces + level * generator.standard_normal((COPIES, *traces.shape))
        tables = [
            vsp_q(each, dt=0.004, depth=depths, zint=(110, 280, 650, 1000)).intervals
            for each in copies
        ]
        for method in METHODS:
            misses = np.array([each[f"invq_{method}"] - truth for each in tables])
            scores = misses / [each[f"invq_{method}_err"] for each in tables]
            held, label = np.mean(np.abs(scores) < 1), f"noise {level}, {method}"
            findings.check(
                f"{label}: share within ±1σ",
                held,
                0.55 <= held <= 0.82,
                "0.55 to 0.82",
                known="the errors allow for coupling and unnamed shots, which this synthetic lacks"
                * bool(held > 0.82),
            )
            if method == "ratio":
                for name, values in (
                    ("bias", misses.mean(axis=0)),
                    ("scatter", misses.std(axis=0)),
                ):
                    findings.report(
                        f"{label}: {name}", ", ".join(f"{x:.1%}" for x in values / truth)
                    )
                shown[label] = scores.ravel()
    show_misses(figure.subplots(), shown)
findings.figure("Fig/errors.pdf", "Misses, in units of the stated error.")
findings.save()
