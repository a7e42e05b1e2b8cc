"""The top layer's Q under Madagascar's wavelet."""

from anelastic import read_table
from findings import MODEL, Findings

findings = Findings(
    "A wavelet and noise from Madagascar's programs",
    "A spike through sfbandpass as the force, and noise from sfnoise. The recipe's column is the "
    "minimum of the scan, with the deeper layers' Q known.",
    MODEL,
)
fit, scan = read_table("fit.rsf"), read_table("scan.rsf")
for name, truth in (("qp", 30), ("qs", 15)):
    findings.within(
        f"top {name.title()}", fit[name][0], truth, 0.1, recipe=scan[name][scan["both"].argmin()]
    )
findings.save()
