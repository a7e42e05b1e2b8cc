"""Where the error surfaces are least, how sharply, and what stripping and the joint fit give."""

import numpy as np

from anelastic import read_model, read_table
from findings import Findings

truth = read_model("../model.txt")
findings = Findings(
    "Near-surface Q: error surfaces",
    "El Yadari and Mulder's Figure 2, with their grid, band, window and weights, on a four-layer "
    "model of the same kind. A rise is from the least error on the grid to the next least.",
)
rises = {}
for layer in (1, 2):
    scan = read_table(f"layer{layer}.rsf")
    expected = (truth.qp[layer - 1], truth.qs[layer - 1])
    for name in ("p", "s", "both"):
        best = scan[name].argmin()
        found = (scan["qp"][best], scan["qs"][best])
        label = f"layer {layer}, {name}"
        texts = ["{:g}, {:g}".format(*pair) for pair in (found, expected)]
        findings.check(
            f"{label}: Qp, Qs at the minimum", texts[0], found == expected, texts[1], "true"
        )
        rises[layer, name] = np.sort(scan[name])[1] - scan[name][best]
        findings.report(f"{label}: rise", rises[layer, name])
    findings.figure(f"Fig/layer{layer}.png", f"Error over Qp and Qs of layer {layer}.")
sharper = rises[1, "both"] / rises[2, "both"]
findings.check("rise of layer 1 over layer 2", sharper, sharper > 1, "above 1", "above 1")
findings.report("layer 1: rise for S over P", rises[1, "s"] / rises[1, "p"], "above 1")

strip, fit = read_table("strip.rsf"), read_table("fit.rsf")
for layer, share in enumerate((0.1, 0.2)):
    for name in ("qp", "qs"):
        label, true = f"layer {layer + 1}, {name.title()}", getattr(truth, name)[layer]
        error = strip[f"{name}_err"][layer]
        text = f"{strip[name][layer]:.3g} ± {error:.2g}" if np.isfinite(error) else "unresolved"
        findings.report(f"{label} by stripping", text)
        findings.within(f"{label} by the joint fit", fit[name][layer], true, share)
findings.figure("Fig/fit.png", "The joint fit of all layers.")
findings.save()
