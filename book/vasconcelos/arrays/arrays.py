"""The loss that East Decatur's arrays fake, and how much of it the correction removes."""

import numpy as np

from anelastic import read_rsf, read_table
from anelastic.plot.page import print_page
from findings import MODEL, PAPER, PROJECT, Findings

TRUTH = 0.016

findings = Findings(
    "Vasconcelos and Jenner, Figure 13: East Decatur's arrays",
    "Three vibrators 20 m apart along N45° and eight phones on a 2 m circle, over an earth whose 1/Q "
    "is 0.016 at every azimuth. The gather sums all 24 rays, each with its own traveltime; 25 to 50 Hz.",
    PAPER,
)
fake, raw, corrected = (read_table(f"{name}.rsf") for name in ("fake", "raw", "corrected"))
for name, table in (("predicted", fake), ("measured", raw)):
    for word, index, paper in (
        ("most", table["invq"].argmax(), 45),
        ("least", table["invq"].argmin(), 135),
    ):
        found = table["azimuth"][index]
        findings.check(f"{name}: {word} loss at, °", found, found == paper, str(paper), paper)
findings.report("predicted: largest fake 1/Q", fake["invq"].max())
findings.report(
    "measured: largest fake 1/Q",
    raw["invq"].max() - TRUTH,
    recipe=read_table("recipe.rsf")["invq"].max() - TRUTH,
    key="fake",
)
ours, recipe = (read_table(f"{name}-fit.rsf")["azimuth_max"][0] for name in ("raw", "recipe"))
findings.within("measured: fitted direction, °", ours, 45, 0.1, 45, recipe=recipe, source=MODEL)
removed = 1 - np.abs(corrected["invq"] - TRUTH).max() / (raw["invq"].max() - TRUTH)
findings.check(
    "share removed, at worst",
    removed,
    removed >= 0.9,
    "at least 0.9",
    source=PROJECT,
    key="removed",
)

transfer, header = read_rsf("transfer.rsf")
f, offsets, azimuths = (header.axis(k).values for k in (1, 2, 3))
angles = np.degrees(np.arctan(offsets / 2100))
reference, *others = (np.abs(angles - each).argmin() for each in (5, 10, 15, 20, 25))
with print_page("Fig/transfer.pdf", 4.2) as figure:
    for azimuth, (left, right) in zip((45, 135), figure.subplots(2, 2, sharey="col"), strict=True):
        size = transfer[azimuths == azimuth][0]
        mesh = left.pcolormesh(f, angles, size, vmin=0, vmax=1, rasterized=True)
        figure.colorbar(mesh, label="Amplitude")
        left.set(
            title=f"Transfer, {azimuth}°", xlabel="Frequency (Hz)", ylabel="Emergence (degrees)"
        )
        right.plot(
            f, np.log(size[others] / size[reference]).T, label=[f"{a:.0f}°" for a in angles[others]]
        )
        right.set(
            title=f"Ratios to {angles[reference]:.0f}°", xlabel="Frequency (Hz)", ylabel="ln ratio"
        )
    right.legend()
with print_page("Fig/fake.pdf", 2.4, 4) as figure:
    axes = figure.subplots()
    axes.plot(fake["azimuth"], TRUTH + fake["invq"], "k--", label="predicted")
    for label, table in (("measured", raw), ("corrected", corrected)):
        axes.plot(table["azimuth"], table["invq"], "o", label=label)
    axes.set(xlabel="Azimuth (degrees)", ylabel="1/Q")
    axes.legend()
findings.figure("Fig/transfer.pdf", "Figure 13: the transfer functions, and their ratios.")
findings.figure("Fig/fake.pdf", "A convincing direction that is not in the rock, and its removal.")
findings.save()
