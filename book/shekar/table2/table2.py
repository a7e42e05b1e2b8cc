"""The paper's orthorhombic experiment: both vertical symmetry planes, and the splitting."""

import sys

import numpy as np

sys.path.append("..")
import exact
from drawing import fit_row, show_attenuation, show_component, show_times

from anelastic import read_table
from anelastic.plot.page import print_page
from findings import MODEL, Findings

PLANES = {"x1": (0, 1), "x2": (90, 2)}
# Table 2's A and σQ; the paper's estimates of them, and the error of its σQ; its limiting angle.
TABLE = {"x1": (0.0167, 0.64), "x2": (0.0125, 1.22)}
PAPER = {"x1": ("0.0165 ± 0.0001", 0.70, 0.25, 26), "x2": ("0.0124 ± 0.0003", 1.30, 0.40, 24)}
SPOILT = {"x1": "a multiple runs along the PS base", "x2": "the last rows near the critical angle"}
OWN_ERROR = "the paper's own error"

findings = Findings(
    "Shekar and Tsvankin, Table 2 and Figures 8–11: the orthorhombic model",
    "Our default has a spread of 4 km, and stops before the critical angle at the target's base. The "
    "recipe has 8 km and goes past it. The table's σQ is linearised (equation 20); the exact attenuation "
    "bends more at small angles, and nears the table only over the paper's whole range.",
    MODEL,
)


def check_rows(label, name, fit, plane, margin, known=""):
    miss = 100 * np.abs(exact.row_misses(read_table(f"{name}.rsf"), *plane)).max()
    findings.check(
        f"{label}: largest miss of a row's 1/Q, %", miss, miss < 1, "below 1", known=known
    )
    bend = exact.sigmaq(fit["angle"], *plane)
    is_near = abs(fit["sigmaq"] - bend) <= margin
    findings.check(
        f"{label}: σQ against the exact one",
        fit["sigmaq"],
        is_near,
        f"{bend:.2f} ± {margin}",
        source=OWN_ERROR,
    )


with print_page("Fig/planes.pdf", 4.6) as figure:
    for name, (left, right) in zip(
        PLANES, figure.subplots(2, 2, sharex=True, sharey=True), strict=True
    ):
        show_component(left, f"{name}-pp", f"{name}-ppbot", f"Vertical, {name} plane")
        show_component(right, f"{name}-ps", f"{name}-psbot", f"Radial, {name} plane")

with print_page("Fig/fit.pdf", 4.4) as figure:
    panels = figure.subplots(2, 2)
    for row, (name, plane) in enumerate(PLANES.items()):
        fit, recipe = fit_row("fit", row), fit_row("long-fit", row)
        (as0, sigmaq), (their_as0, theirs, margin, limit) = TABLE[name], PAPER[name]
        miss = show_times(panels[0, row], name, plane)
        show_attenuation(
            panels[1, row], {"default": (name, fit), "recipe": (f"{name}-long", recipe)}, plane
        )
        for axes, title in zip(panels[:, row], ("Times", "Attenuation"), strict=True):
            axes.set_title(f"{title}, {name} plane")
        findings.report(
            f"{name}: largest miss of the interval SS time, ms", miss, "small", item="Figure 10"
        )
        findings.within(
            f"{name}: A_S0",
            fit["as0"],
            as0,
            0.02,
            their_as0,
            recipe=recipe["as0"],
        )
        findings.check(
            f"{name}: largest phase angle, °",
            fit["angle"],
            recipe["angle"] > limit - 2,
            f"the recipe's is within 2 of {limit}",
            f"below {limit}",
            recipe=recipe["angle"],
            source="the paper's critical angle",
            key=f"{name}-angle",
            known="the limit is reached only at infinite offset, as the paper says"
            * (name == "x2"),
        )
        findings.check(
            f"{name}: σQ against the table",
            f"{fit['sigmaq']:.2f} ± {fit['sigmaq_err']:.2f}",
            abs(fit["sigmaq"] - sigmaq) <= margin,
            f"{sigmaq} ± {margin}",
            f"{theirs:.2f} ± {margin:.2f}",
            recipe=f"{recipe['sigmaq']:.2f} ± {recipe['sigmaq_err']:.2f}",
            source=OWN_ERROR,
            known=f"over our angles the exact σQ is 0.3 above the table's, and {SPOILT[name]}",
        )
        over = (exact.sigmaq(each, *plane) for each in (fit["angle"], limit, recipe["angle"]))
        findings.report(
            f"{name}: exact σQ over those angles", next(over), next(over), recipe=next(over)
        )
    for axes in panels[:, 1]:
        axes.legend()

spoilt = read_table("x1.rsf")
misses = exact.row_misses(spoilt, *PLANES["x1"])
findings.report("x1: largest miss of a row's 1/Q, %", 100 * np.abs(misses).max())
worst = np.abs(misses / (1 + misses) * spoilt["invq"] / spoilt["invq_err"]).max()
findings.check("x1: the same in stated errors", worst, worst < 3, "below 3")
check_rows(
    "x1 without multiples",
    "primaries",
    fit_row("primaries-fit"),
    PLANES["x1"],
    0.25,
    "rows near the critical angle read high",
)
check_rows("x2", "x2", fit_row("fit", 1), PLANES["x2"], 0.4)
ours, recipe = (read_table(f"{name}.rsf")["gammaq"] for name in ("fit", "long-fit"))
findings.within("γQ, over the fast wave's A (equation 23)", ours[0], 0.254, 0.1, recipe=recipe[0])
findings.within(
    "γQ, over the slow wave's A", ours[1], 0.34, 0.1, 0.33, recipe=recipe[1], key="gamma"
)
findings.figure(
    "Fig/planes.pdf", "Figures 8 and 9. Arrows mark the reflections from the target's base."
)
findings.figure(
    "Fig/fit.pdf", "Figures 10 and 11. Dashed lines are the fits of equations 21 and 22."
)
findings.save()
