"""The general 2-D method on a dipping target."""

import numpy as np

from anelastic import read_table
from findings import MODEL, Findings

findings = Findings(
    "Layer stripping: a dipping target",
    "21 ray-traced shots at the sea surface, over receivers at 300 m. The target's base dips by 10° "
    "and is gently folded. The paper derives this case but does not test it.",
    MODEL,
)
fit = read_table("fit.rsf")
for name, column, truth in (("Qs", "q", 30), ("Qp", "q_p", 60)):
    worst = fit[column][np.argmax(np.abs(fit[column] - truth))]
    findings.within(f"{name}, median of the shots", np.median(fit[column]), truth, 0.05)
    findings.within(f"{name}, worst shot", worst, truth, 0.05)
findings.figure("Fig/q.pdf", "The middle shot.")
findings.save()
