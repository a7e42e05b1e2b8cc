"""How the width of the window changes the energy curves and the scan."""

import sys

import numpy as np

from anelastic import read_table
from anelastic.plot.page import page
from findings import Findings

WIDTHS, USUAL = sys.argv[1:], "0.1"
PAPER = {"0.05": "slightly different", "0.2": "quite similar", "1": "significantly different"}

findings = Findings(
    "Near-surface Q: the width of the window",
    "El Yadari and Mulder's Figure 3, on a synthetic shot. A difference is the median distance "
    "of the reflections' energy curves from those for Wt = 0.1 s, over the top two layers.",
)
tables = {wt: read_table(f"energy-{wt}.rsf") for wt in WIDTHS}
layers, offsets = tables[USUAL]["layer"], tables[USUAL]["offset"]
with page("Fig/windows.png", size=(10, 7)) as figure:
    for wave, row in zip("ps", figure.subplots(2, 2, sharex=True), strict=True):
        curves = {wt: 10 * np.log10(table[f"{wave}_refl"]) for wt, table in tables.items()}
        for layer, axes in enumerate(row, 1):
            for wt, curve in curves.items():
                axes.plot(offsets[layers == layer], curve[layers == layer], label=f"Wt = {wt} s")
            title = f"{wave.upper()} reflection from the base of layer {layer}"
            axes.set(title=title, xlabel="Offset (m)", ylabel="Energy (dB)")
            axes.legend()
        apart = {wt: np.nanmedian(np.abs(curves[wt] - curves[USUAL])[layers <= 2]) for wt in PAPER}
        for wt, words in PAPER.items():
            findings.report(f"{wave.upper()}, Wt = {wt} s: difference, dB", apart[wt], words)
        excess = apart["1"] / apart["0.2"]
        findings.check(f"{wave.upper()}: that for 1 s over 0.2 s", excess, excess > 1, "above 1")
for wt in WIDTHS:
    scan = read_table(f"scan-{wt}.rsf")
    found = "{:g}, {:g}".format(*(scan[name][scan["both"].argmin()] for name in ("qp", "qs")))
    findings.check(f"Wt = {wt} s: top Qp, Qs at the minimum", found, found == "40, 20", "40, 20")
findings.figure("Fig/windows.png", "Energy decay for four widths of the window.")
findings.save()
