"""The loss that East Decatur's arrays fake, and how much of it the correction removes."""

import numpy as np

from anelastic import read_table
from findings import Findings

TRUTH = 0.016

findings = Findings(
    "Azimuthal Q: East Decatur's arrays",
    "Three vibrators 20 m apart along N45° and eight phones on a 2 m circle, over an earth whose 1/Q "
    "is 0.016 at every azimuth. The gather sums all 24 rays, each with its own traveltime; 25 to 50 Hz.",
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
findings.report("measured: largest fake 1/Q", raw["invq"].max() - TRUTH)
findings.within(
    "measured: fitted direction, °", read_table("raw-fit.rsf")["azimuth_max"][0], 45, 0.1
)
removed = 1 - np.abs(corrected["invq"] - TRUTH).max() / (raw["invq"].max() - TRUTH)
findings.check("share removed, at worst", removed, removed >= 0.9, "at least 0.9")
findings.figure("Fig/arrays.png", "The paper's Figure 13, and the 1/Q that the arrays fake.")
findings.figure("Fig/raw.png", "Uncorrected: a convincing direction that is not in the rock.")
findings.figure("Fig/corrected.png", "Corrected.")
findings.save()
