"""The direction that a fractured layer gives to a full-waveform gather."""

from anelastic import read_table
from findings import MODEL, Findings

NORMAL = 30

findings = Findings(
    "Azimuthal Q: a fractured layer",
    "300 full-waveform traces from sfqmodel. A 500 m layer is slower and lossier across its "
    "fractures, whose normal points to 30°. The NMO ellipse is fitted to the data.",
    MODEL,
)
base, top, recipe = (
    {column: values[0] for column, values in read_table(f"{name}-fit.rsf").items()}
    for name in ("base", "top", "recipe")
)
for quantity, column, truth, paper in (
    ("strongest loss, °", "azimuth_max", NORMAL, "the slow direction"),
    ("fast velocity, °", "vazimuth", NORMAL + 90, ""),
):
    is_near = abs(base[column] - truth) < 5
    findings.check(quantity, base[column], is_near, f"{truth} ± 5", paper, recipe=recipe[column])
findings.check(
    "p-value", base["pvalue"], base["pvalue"] < 0.001, "under 0.001", recipe=recipe["pvalue"]
)
findings.report("smallest and largest 1/Q", f"{base['invq_min']:.4f}, {base['invq_max']:.4f}")
findings.report("their difference at the layer's top", top["invq_max"] - top["invq_min"])
findings.report("p-value at the layer's top", top["pvalue"])
findings.figure("Fig/base.pdf", "The reflection from the base of the fractured layer.")
findings.figure("Fig/top.pdf", "The reflection from its top, whose path holds no fractures.")
findings.save()
