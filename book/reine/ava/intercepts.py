"""Reine's Figures 10 and 11: the inversion's intercepts against the Zoeppritz coefficients."""

import numpy as np

from anelastic import read_model, read_table
from anelastic.plot.page import print_page
from findings import Findings
from panels import show_gather, show_model
from thinlayers import log_partition

model = read_model("model.txt")
names = {"recipe": 1, "default": 1, "known": 0}
invq = {name: read_table(f"q{name}.rsf")["invq"][0] for name in names}
curves, misfits = {}, {}
for name, reference in names.items():
    ava = read_table(f"{name}.rsf")
    p, intercepts = (ava[column][np.isfinite(ava["p"])] for column in ("p", "intercept"))
    expected = log_partition(model, p, reference, 2)
    if not reference:
        # A source's plane waves grow as the secant of their angle.
        expected -= np.log(1 - (p * model.vp[0]) ** 2) / 2
    # As in the paper, the curves start together.
    intercepts = intercepts - intercepts[0] + expected[0]
    curves[name] = 1e3 * p, intercepts, expected
    misfits[name] = np.sqrt(np.mean((intercepts - expected) ** 2)).round(3)

findings = Findings(
    "Reine et al., Figures 10–11: intercepts against Zoeppritz",
    "Plane waves in three layers with 1/Q = 0.02, out to 0.314 ms/m. The paper gives its model only "
    "in a figure; ours is of the same kind.",
)
findings.as_near_as_paper("1/Q", invq["default"], 0.02, 0.019, recipe=invq["recipe"], key="invq")
findings.within("1/Q against the model", invq["default"], 0.02, 0.03, source="the model")
findings.check(
    "the recipe's 1/Q",
    "",
    abs(invq["recipe"] - 0.019) <= 0.0005,
    "0.019 ± 0.0005",
    0.019,
    recipe=invq["recipe"],
    source="the paper's digits",
    known="the window flattens the ratio, by an amount that depends on the band and the model",
)
findings.report("1/Q against the known source", "", recipe=invq["known"], key="known")
findings.report("range of ln P", np.ptp(curves["recipe"][2]).round(2), key="range")
findings.check(
    "rms misfit of the intercepts",
    misfits["default"],
    max(misfits["default"], misfits["recipe"]) < 0.05,
    "both below 0.05",
    "excellent agreement",
    recipe=misfits["recipe"],
    source="our reading of the paper's words",
    key="misfit",
)
findings.report(
    "the same against the known source", "", recipe=misfits["known"], key="known-misfit"
)

with print_page("Fig/gather.pdf", 2.4) as figure:
    left, right = figure.subplots(1, 2, width_ratios=(1, 2))
    show_model(left, model)
    show_gather(right, "taup.rsf", 0.05, 0.7)
with print_page("Fig/intercepts.pdf", 2.4) as figure:
    left, right = figure.subplots(1, 2)
    for axes, name, title in ((left, "recipe", "Upper event"), (right, "known", "Known source")):
        p, intercepts, expected = curves[name]
        axes.plot(p, intercepts, label="recipe=paper")
        axes.plot(p, expected, "k--", label="Zoeppritz")
        axes.set(title=f"{title} as reference", xlabel="Slowness (ms/m)", ylabel="ln P")
    left.plot(*curves["default"][:2], ".", label="default")
    left.legend()
findings.figure("Fig/gather.pdf", "The model and its plane waves.")
findings.figure("Fig/intercepts.pdf", "The intercepts are the energy partition, free of loss.")
findings.save()
