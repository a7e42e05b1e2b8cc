"""Both recipes on the superbin that Madagascar made."""

from anelastic import read_table
from findings import MODEL, Findings

findings = Findings(
    "A superbin made by Madagascar's programs",
    "Equation 1 by sfmath and sffft1, with noise of 1% of the peak from sfnoise.",
    MODEL,
)
ours, recipe = read_table("fit.rsf"), read_table("recipe-fit.rsf")
for quantity, column, truth in (
    ("direction of strongest loss, °", "azimuth_max", 65),
    ("least 1/Q", "invq_min", 0.01),
    ("largest 1/Q", "invq_max", 0.022),
):
    findings.within(quantity, ours[column][0], truth, 0.05, recipe=recipe[column][0])
findings.save()
