"""The paper's Figures 1 and 2, and what stripping and the joint fit make of that shot."""

import sys

import numpy as np

sys.path.append("..")
from drawing import WAVES, show_surfaces, surfaces_in

from anelastic import read_model, read_rsf, read_table
from anelastic.plot.page import print_page
from findings import MODEL, PAPER, Findings
from panels import show_model

truth = read_model("../model.txt")
findings = Findings(
    "El Yadari and Mulder, Figures 1 and 2: error surfaces",
    "Their grid, band, window and weights, on a four-layer model of the same kind. A surface is zero "
    "at the truth; its depth is its median, and its rise is to the next least value on the grid.",
    PAPER,
)
with print_page("Fig/model.pdf", 2.2) as figure:
    left, middle, right = figure.subplots(1, 3)
    show_model(left, truth)
    depths = left.lines[0].get_ydata()
    left.plot(np.repeat(truth.vs / 1e3, 2), depths, linewidth=0.8)
    left.set_xlabel("S and P velocity (km/s)")
    wavelet, header = read_rsf("wavelet.rsf")
    middle.plot(header.axis(1).values, wavelet)
    middle.set(title="Wavelet", xlabel="Time (s)", ylabel="Force over its peak")
    spectrum = np.abs(np.fft.rfft(wavelet, 256))
    right.plot(np.fft.rfftfreq(256, 0.004), spectrum / spectrum.max())
    right.axvspan(10, 54, color="0.9")
    right.set(
        title="Spectrum and band",
        xlabel="Frequency (Hz)",
        ylabel="Amplitude over its peak",
        xlim=(0, 80),
    )

depths, rises = {}, {}
with print_page("Fig/surfaces.pdf", 3.9) as figure:
    for layer, panels in enumerate(figure.subplots(2, 3, sharey=True), 1):
        surfaces = surfaces_in(f"layer{layer}")
        show_surfaces(panels, surfaces, layer)
        expected = f"{truth.qp[layer - 1]:g}, {truth.qs[layer - 1]:g}"
        for wave, surface in surfaces.items():
            found = "{:g}, {:g}".format(*surface.minimum)
            label = f"layer {layer}, {WAVES[wave]}: Qp, Qs at the minimum"
            findings.check(
                label, "", found == expected, expected, "true", recipe=found, item="Figure 2"
            )
            errors = np.sort(surface.errors.ravel())
            depths[layer, wave], rises[layer, wave] = np.median(errors), errors[1] - errors[0]
for name, values in (("depth", depths), ("rise", rises)):
    for label, ratio, paper in (
        ("layer 1 over layer 2", values[1, "both"] / values[2, "both"], "slightly sharper"),
        ("S over P in layer 1", values[1, "s"] / values[1, "p"], "sharper"),
    ):
        is_known = name == "rise" and label.startswith("S")
        findings.check(
            f"{name}, {label}",
            "",
            ratio > 1,
            "above 1",
            paper,
            recipe=ratio,
            item="Figure 2",
            key=f"{name}-{label[0]}",
            known="the next least value lies along Qp, which S waves hardly feel" * is_known,
        )

strip, top, fit = (read_table(f"{name}.rsf") for name in ("strip", "top-strip", "fit"))
for layer, share in enumerate((0.1, 0.2)):
    for name in ("qp", "qs"):
        stripped = strip[name][layer] if np.isfinite(strip[f"{name}_err"][layer]) else "unresolved"
        findings.within(
            f"layer {layer + 1}, {name.title()}",
            fit[name][layer],
            getattr(truth, name)[layer],
            share,
            recipe=stripped,
            source=MODEL,
            key=f"{name}{layer + 1}",
        )
found = f"{top['qp'][0]:g}, {top['qs'][0]:g}"
findings.check(
    "layer 1 over lossless layers: Qp, Qs",
    "",
    found == "40, 20",
    "40, 20",
    recipe=found,
    source="the model",
    key="lossless",
)
findings.figure("Fig/model.pdf", "As Figure 1: our model and wavelet.")
findings.figure("Fig/surfaces.pdf", "Figure 2: the error over Qp and Qs.")
findings.save()
