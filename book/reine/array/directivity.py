"""Reine's Figures 7 to 9: a source array passes for loss against a fixed reference, but not in τ-p."""

import numpy as np

from anelastic import read_model, read_table
from anelastic.physics.moveout import Moveout
from anelastic.plot.page import print_page
from findings import Findings
from panels import show_gather, show_model
from ratios import show_surface, surfaces_in

model = read_model("model.txt")
lower = Moveout.from_model(model, 2)
fixed, matched, unarrayed = (surfaces_in(f"{n}.rsf")[0] for n in ("fixed", "matched", "unarrayed"))
by_fixed, by_slowness, default = (
    read_table(f"q{n}.rsf")["invq"][0] for n in ("fixed", "matched", "")
)

# Equation 21, for five elements 5 m apart.
spacing = 5 * np.outer(fixed.positions, fixed.frequencies)
response = np.abs(np.sinc(5 * spacing) / np.sinc(spacing))
measured = np.exp(fixed.log_ratio - unarrayed.log_ratio)

findings = Findings(
    "Reine et al., Figures 7–9: a five-element array",
    "Four layers without loss, five sources 5 m apart, and offsets to twice the depth of the second "
    "interface. The paper gives its model only in a figure; ours is of the same kind.",
)
misfit = np.sqrt(np.mean((measured - response) ** 2))
findings.report(
    "rms misfit of the response to equation 21",
    "",
    recipe=f"{misfit:.3f}",
    item="Figure 7",
    key="response",
)
nine = {"item": "Figure 9"}
findings.check(
    "1/Q in t-x, against the zero-offset reference",
    "",
    abs(by_fixed - 0.01) < 0.005,
    "0.01 ± 0.005",
    0.01,
    recipe=f"{by_fixed:.4f}",
    source="the paper's digits",
    key="fixed",
    **nine,
)
findings.check(
    "1/Q at one slowness",
    f"{default:.4f}",
    max(abs(by_slowness), abs(default)) < 0.001,
    "both 0 ± 0.001",
    "0.00",
    recipe=f"{by_slowness:.4f}",
    source="a tenth of the paper's bias in t-x",
    key="matched",
    **nine,
)

with print_page("Fig/gathers.pdf", 2.6) as figure:
    left, middle, right = figure.subplots(1, 3, width_ratios=(2, 3, 3))
    show_model(left, model)
    show_gather(middle, "cmp.rsf", 0.1, 0.8)
    show_gather(right, "taup.rsf", 0.05, 0.8)
    right.axvline(1e3 * lower.slowness_at(np.array(700.0)), color="C1")
with print_page("Fig/response.pdf", 2.4) as figure:
    panels = figure.subplots(1, 2, sharey=True)
    for axes, values, title in zip(
        panels, (response, measured), ("Equation 21", "Measured"), strict=True
    ):
        offsets = lower.offset(fixed.positions)
        image = axes.pcolormesh(fixed.frequencies, offsets, values, vmin=0, vmax=1, rasterized=True)
        axes.set(title=title, xlabel="Frequency (Hz)", ylabel="Offset (m)")
        axes.label_outer()
    figure.colorbar(image, label="Amplitude response")
with print_page("Fig/ratios.pdf", 2.4) as figure:
    titles = ("t-x, fixed reference", "τ-p, one slowness")
    for axes, surface, title in zip(figure.subplots(1, 2), (fixed, matched), titles, strict=True):
        image = show_surface(axes, surface, surface.log_ratio, title, vmin=-5, vmax=2)
    figure.colorbar(image, label="Log spectral ratio")
findings.figure(
    "Fig/gathers.pdf", "The model and its gathers; the line is the last offset's slowness."
)
findings.figure("Fig/response.pdf", "The array's response on the second reflection.")
findings.figure("Fig/ratios.pdf", "The array's notch passes for loss in t-x, and cancels in τ-p.")
findings.save()
