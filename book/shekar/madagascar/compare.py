"""A filter and a gain that all events share must not change Q."""

from anelastic import read_table
from findings import MODEL, Findings

findings = Findings(
    "Gathers processed by Madagascar's programs",
    "The model of Table 1, after sfnoise, sfbandpass and a gain of t² by sfpow.",
    MODEL,
)
ours, recipe = read_table("default.rsf"), read_table("paper.rsf")
for quantity, column, truth in (("Qs", "q", 20), ("Qp", "q_p", 100)):
    findings.within(quantity, ours[column][0], truth, 0.05, recipe=recipe[column][0])
findings.save()
