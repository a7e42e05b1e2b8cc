"""Reine's Table 1: two inversions of a surface with spikes, and of one with a staircase."""

import numpy as np

from anelastic import read_table
from anelastic.plot.page import print_page
from findings import Findings
from ratios import show_surface, surfaces_in

PAPER = {"spike": (-10.14, -10.62), "staircase": (-9.83, -14.55)}

surfaces = surfaces_in("paper.rsf")
one, two, robust = (
    -np.pi * read_table(f"{name}.rsf")["invq"] for name in ("simultaneous", "qvo", "robust")
)
findings = Findings(
    "Reine et al., Table 1 and Figures 2–3: simultaneous against two-step inversion",
    "The surface has A = −π/Q = −10. The places of the spikes and the staircase are worked back "
    "from the table, so matching digits are no test of them. Our column is method=robust.",
)
for index, (name, paper) in enumerate(PAPER.items(), 1):
    findings.as_near_as_paper(
        f"{name}: simultaneous A", robust[index], -10, paper[0], recipe=one[index], key=name
    )
    findings.within(f"{name}: robust A", robust[index], -10, 0.01, source="the model")
    findings.check(
        f"{name}: the recipe's A against the table",
        "",
        abs(one[index] - paper[0]) <= 0.005,
        "the table's digits",
        paper[0],
        recipe=one[index],
        source="the paper",
        known="on this surface one intercept for all rows gives the digits, and equation 16 does not",
    )
    surface = surfaces[index]
    shared = np.polyfit(surface.exposure.ravel() / np.pi, surface.log_ratio.ravel(), 1)[0]
    findings.report(f"{name}: A with one intercept", "", paper[0], recipe=shared, key=f"{name}-one")
    findings.check(
        f"{name}: two-step A",
        "",
        abs(two[index] + 10) > 3 * abs(one[index] + 10),
        "three times as far from −10 as the simultaneous A",
        paper[1],
        recipe=two[index],
        source="the paper",
        key=f"{name}-two",
    )

with print_page("Fig/surfaces.pdf", 2.2) as figure:
    panels = figure.subplots(1, 3, sharey=True)
    for axes, surface, name in zip(panels, surfaces, ("Ideal", "Spikes", "Staircase"), strict=True):
        image = show_surface(axes, surface, surface.log_ratio, name, vmin=-1000, vmax=400)
        axes.label_outer()
    figure.colorbar(image, label="Log spectral ratio")
findings.figure("Fig/surfaces.pdf", "The surface of equation 4, and its two variants.")
findings.save()
