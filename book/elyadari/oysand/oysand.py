"""What one hammer shot at Øysand resolves, and how much that depends on our choices."""

import numpy as np

from anelastic import Flag, read_table
from findings import Findings

RUNS = {"q": "defaults", "far": "offsets from 20 m"}

findings = Findings(
    "Near-surface Q: a hammer shot at Øysand",
    "24 geophones from 10 to 56 m, an unknown shot time, a wavelet from the nearest traces and the "
    "site's starting model from surface waves. No Q has been published for it.",
)
for name, label in RUNS.items():
    result = read_table(f"{name}.rsf")
    for q in ("qs", "qp"):
        is_measured = result[f"{q}_flag"].astype(int) & (Flag.UNRESOLVED | Flag.ASSUMED) == 0
        cells = zip(result[q], result[f"{q}_err"], is_measured, strict=True)
        text = ", ".join(f"{value:.1f} ± {error:.1f}" if ok else "–" for value, error, ok in cells)
        findings.report(f"{label}: {q.title()} measured, from the top", text)
    flag = np.bitwise_or.reduce(result["flag"].astype(int))
    findings.report(f"{label}: scatter of ln energy, flags", f"{result['scatter'][0]:.2f}, {flag}")
findings.figure("Fig/fit.png", "Recorded against modelled energy.")
findings.save()
