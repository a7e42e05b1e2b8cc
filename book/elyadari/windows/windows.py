"""The paper's Figure 3: the curves, and how the width of the window changes their energy."""

import sys

import numpy as np

from anelastic import read_table
from anelastic.plot.page import GREEN, ORANGE, print_page
from findings import PAPER, Findings
from panels import show_gather

WIDTHS, USUAL, PATHS = sys.argv[1:], "0.1", ("refl", "refr")
WORDS = {"0.05": "slightly different", "0.2": "quite similar", "1": "significantly different"}

findings = Findings(
    "El Yadari and Mulder, Figure 3: the width of the window",
    "On a synthetic shot. A difference is the median distance of an energy curve from that for "
    "Wt = 0.1 s, over the top two layers, and the mean of reflection and refraction.",
    PAPER,
)
tables = {wt: read_table(f"energy-{wt}.rsf") for wt in WIDTHS}
usual = tables[USUAL]
layers, offsets, apart = usual["layer"], usual["offset"], {}
with print_page("Fig/curves.pdf", 4.4) as figure:
    top, bottom = figure.subplots(2, 4, sharex=True, sharey="row")
    for above, below, wave, layer in zip(top, bottom, "ppss", (1, 2, 1, 2), strict=True):
        own = layers == layer
        show_gather(above, "shot.rsf", 0, 2, is_levelled=True)
        for path, colour in zip(PATHS, (ORANGE, GREEN), strict=True):
            above.plot(offsets[own], usual[f"{wave}_{path}_time"][own], color=colour, linewidth=0.8)
        above.set(title=f"{wave.upper()}, layer {layer}", xlabel="", ylabel="")
        for wt, table in tables.items():
            below.plot(offsets[own], 10 * np.log10(table[f"{wave}_refl"][own]), label=f"{wt} s")
        below.set_xlabel("Offset (m)")
    top[0].set_ylabel("Time (s)")
    bottom[0].set_ylabel("Energy of the reflection (dB)")
    bottom[0].legend()

for wave in "ps":
    for wt, words in WORDS.items():
        ratios = (tables[wt][f"{wave}_{path}"] / usual[f"{wave}_{path}"] for path in PATHS)
        apart[wave, wt] = np.mean(
            [np.nanmedian(np.abs(10 * np.log10(each[layers <= 2]))) for each in ratios]
        )
        findings.report(
            f"{wave.upper()}, Wt = {wt} s: difference, dB", "", words, recipe=apart[wave, wt]
        )
    excess = apart[wave, "1"] / apart[wave, "0.2"]
    findings.check(
        f"{wave.upper()}: that for 1 s over 0.2 s", "", excess > 1, "above 1", recipe=excess
    )
larger = sum(apart["s", wt] for wt in WORDS) / sum(apart["p", wt] for wt in WORDS)
findings.check(
    "all differences, S over P", "", larger > 1, "above 1", "larger", recipe=larger, key="larger"
)
for wt in WIDTHS:
    scan = read_table(f"scan-{wt}.rsf")
    found = "{:g}, {:g}".format(*(scan[name][scan["both"].argmin()] for name in ("qp", "qs")))
    findings.check(
        f"Wt = {wt} s: top Qp, Qs at the minimum",
        "",
        found == "40, 20",
        "40, 20",
        recipe=found,
        source="the model",
    )
findings.figure(
    "Fig/curves.pdf",
    "Reflections (orange) and refractions (green), and the energy for four windows.",
)
findings.save()
