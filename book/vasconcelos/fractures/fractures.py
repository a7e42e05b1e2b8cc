"""The direction that a fractured layer gives to a full-waveform gather."""

from anelastic import read_table
from findings import Findings

NORMAL = 30

findings = Findings(
    "Azimuthal Q: a fractured layer",
    "300 full-waveform traces from sfqmodel. A 500 m layer is slower and lossier across its "
    "fractures, whose normal points to 30°. The NMO ellipse is fitted to the data.",
)
base, top = (
    {column: values[0] for column, values in read_table(f"{name}-fit.rsf").items()}
    for name in ("base", "top")
)
for quantity, found, truth, paper in (
    ("strongest loss, °", base["azimuth_max"], NORMAL, "the slow direction"),
    ("fast velocity, °", base["vazimuth"], NORMAL + 90, ""),
):
    findings.check(quantity, found, abs(found - truth) < 5, f"{truth} ± 5", paper)
findings.check("p-value", base["pvalue"], base["pvalue"] < 0.001, "under 0.001")
findings.report("smallest and largest 1/Q", f"{base['invq_min']:.4f}, {base['invq_max']:.4f}")
findings.report("their difference at the layer's top", top["invq_max"] - top["invq_min"])
findings.report("p-value at the layer's top", top["pvalue"])
findings.figure("Fig/base.png", "The reflection from the base of the fractured layer.")
findings.figure("Fig/top.png", "The reflection from its top, whose path holds no fractures.")
findings.save()
