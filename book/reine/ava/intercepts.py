"""Reine's Figure 11: the inversion's intercepts against the Zoeppritz coefficients (equation 19)."""

import numpy as np

from anelastic import read_model, read_table
from anelastic.findings import Findings
from anelastic.physics.zoeppritz import pp_coefficients
from anelastic.plot.page import page

model, ava = read_model("model.txt"), read_table("ava.rsf")
media = list(zip(model.vp, model.vs, model.rho, strict=True))
(upper, down), (_, up), (lower, _) = (
    pp_coefficients(ava["p"], media[i], media[j]) for i, j in ((0, 1), (1, 0), (1, 2))
)
expected = np.log(np.abs(lower * down * up / upper))
misfit = np.sqrt(np.mean((ava["intercept"] - expected) ** 2))

findings = Findings(
    "Reine et al., Figure 11: intercepts against Zoeppritz",
    "Plane waves in three layers with 1/Q = 0.02, out to 0.31 ms/m. Unlike the paper's, the two "
    "curves are not shifted to start together.",
)
findings.within("1/Q", read_table("q.rsf")["invq"][0], 0.02, 0.03, 0.019)
findings.report("range of the Zoeppritz term, ln P", np.ptp(expected))
findings.check(
    "rms misfit of the intercepts", misfit, misfit < 0.05, "below 0.05", "excellent agreement"
)
with page("Fig/intercepts.png", size=(7, 4.5)) as figure:
    axes = figure.subplots()
    axes.plot(ava["angle"], expected, "k--", label="Zoeppritz")
    axes.plot(ava["angle"], ava["intercept"], "o", markersize=4, label="intercepts")
    axes.set(xlabel="Angle in the interval (degrees)", ylabel="ln P")
    axes.legend()
findings.figure("Fig/intercepts.png", "The intercepts are the energy partition, free of loss.")
findings.save()
