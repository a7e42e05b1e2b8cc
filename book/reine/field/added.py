"""A land gather has no known Q, but a loss that is added to it is known."""

import warnings
from itertools import combinations

from anelastic import DataWarning, psqi, read_rsf
from anelastic.findings import Findings
from anelastic.formats.trace_headers import offsets

SEMBLANCE_PEAKS = ((0.912, 3175), (1.084, 3400), (1.448, 4050), (1.68, 3950))

CHECKED = (1.084, 1.68)

warnings.simplefilter("ignore", DataWarning)
findings = Findings(
    "Prestack Q on a land gather",
    "CMP 700 of SeismicLab (M. Sacchi): 24 traces, split spread. Each pair of its four semblance "
    "peaks is measured as recorded, and again with Q 100 and Q 50 added. The pair on the page is "
    "checked; the others show where the method stops working.",
)
offset = offsets(read_rsf("headers.rsf")[0])
for (t1, v1), (t2, v2) in combinations(SEMBLANCE_PEAKS, 2):
    recorded, *lossy = (
        psqi(f"{name}.rsf", offset=offset, t1=t1, v1=v1, t2=t2, v2=v2)
        for name in ("cdp", "lossy100", "lossy50")
    )
    name = f"{t1} to {t2} s"
    findings.report(
        f"{name}: 1/Q",
        f"{recorded['invq']:.3f} ± {recorded['invq_err']:.3f}, flag {recorded['flag']}",
    )
    for q, result in zip((100, 50), lossy, strict=True):
        share = (result["invq"] - recorded["invq"]) * q
        if (t1, t2) == CHECKED:
            findings.within(f"{name}: share of Q {q} found", share, 1, 0.25)
        else:
            findings.report(f"{name}: share of Q {q} found", share)
findings.figure("Fig/q.png", "The page of sfqpsqi for 1.084 to 1.68 s.")
findings.save()
