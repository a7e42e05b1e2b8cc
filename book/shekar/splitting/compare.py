"""The fast direction and the delay, against Table 2's second layer."""

from anelastic import read_table
from findings import MODEL, Findings

findings = Findings(
    "Split converted waves off the symmetry planes",
    "A line at 30° to the x1 plane of Table 2's model. The paper says that such data need an "
    "Alford-type rotation first, but does not make one. The event is PS from the target's top.",
    MODEL,
)
fit = read_table("fit.rsf")
turned = (fit["fast"][0] + 90) % 180 - 90
findings.check("fast direction, °", turned, abs(turned) < 5, "0 ± 5")
findings.report("delay, ms; 29 at zero offset", 1000 * fit["delay"][0])
findings.figure("Fig/rotation.pdf", "The page of sfqalford.")
findings.save()
