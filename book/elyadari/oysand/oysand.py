"""What one hammer shot at Øysand resolves, by the paper's scan and by our fit."""

import sys

import numpy as np

sys.path.append("..")
from drawing import WAVES, show_surfaces, surfaces_in

from anelastic import Flag, read_rsf, read_table
from anelastic.plot.page import RED, print_page
from findings import Findings
from panels import show_gather

RATIO = 2.25
THEIRS = {"p": "34.2, 15.2", "s": "21.4, 9.5", "both": "26.3, 11.7"}


def measured(result, q):
    is_measured = (
        result[f"{q}_flag"].astype(int) & (Flag.NEGATIVE | Flag.UNRESOLVED | Flag.ASSUMED) == 0
    )
    cells = zip(result[q], result[f"{q}_err"], is_measured, strict=True)
    return ", ".join(f"{value:.1f} ± {error:.1f}" if ok else "–" for value, error, ok in cells)


def flags(result):
    return str(np.bitwise_or.reduce(result["flag"].astype(int)))


findings = Findings(
    "As El Yadari and Mulder's Figure 4: a hammer shot at Øysand",
    "24 geophones from 10 to 56 m, an unknown shot time, a wavelet from the nearest traces and the "
    "site's starting model from surface waves. No Q has been published for it. The paper's numbers are "
    "for its own site in Oman.",
)
surfaces = surfaces_in("scan")
with print_page("Fig/field.pdf", 4) as figure:
    (left, middle, right), panels = figure.subplots(2, 3)
    show_gather(left, "shot.rsf", 0, 1.5, is_levelled=True)
    wavelet, header = read_rsf("wavelet.rsf")
    middle.plot(header.axis(1).values, wavelet / np.abs(wavelet).max())
    middle.set(title="Wavelet", xlabel="Time (s)", ylabel="Amplitude over its peak")
    spectrum = np.abs(np.fft.rfft(wavelet, 2048))
    right.plot(np.fft.rfftfreq(2048, header.axis(1).step), spectrum / spectrum.max())
    right.set(
        title="Its spectrum",
        xlabel="Frequency (Hz)",
        ylabel="Amplitude over its peak",
        xlim=(0, 120),
    )
    show_surfaces(panels, surfaces, 1)
    for axes, (wave, surface) in zip(panels, surfaces.items(), strict=True):
        tied = surface.intersection(RATIO)
        axes.plot(*surface.valley, "--", color=RED)
        axes.plot(RATIO * surface.grid, surface.grid, color="black", linewidth=0.8)
        axes.plot(*tied, "o", color=RED)
        label = f"layer 1, {WAVES[wave]}: Qp, Qs on the line"
        findings.report(label, "", THEIRS[wave], recipe="{:.1f}, {:.1f}".format(*tied), key=wave)

ours, far, recipe = (read_table(f"{name}.rsf") for name in ("q", "far", "recipe"))
for q in ("qs", "qp"):
    findings.report(
        f"{q.title()} measured, from the top", measured(ours, q), recipe=measured(recipe, q)
    )
    findings.report(f"{q.title()} with offsets from 20 m", measured(far, q))
findings.report("top Qs", ours["qs"][0].round(1), recipe=recipe["qs"][0], key="qs")
findings.report("flags", flags(ours), recipe=flags(recipe))
findings.report("scatter of ln energy", ours["scatter"][0])
findings.figure(
    "Fig/field.pdf", "The shot, its wavelet, and the top layer's error. Red: the valley."
)
findings.figure("Fig/fit.pdf", "The page of sfqnear.")
findings.save()
