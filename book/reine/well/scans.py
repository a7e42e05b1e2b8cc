"""Reine's Figure 6 again, in the blocks of a real log."""

import numpy as np

from anelastic import read_model, read_table
from findings import Findings
from thinlayers import scattering_invq

model, band = read_model("model.txt"), np.linspace(0, 220, 45)
expected = 0.02 + scattering_invq(model.thick[1:-1], model.vp[1:-1], model.rho[1:-1], band).max()
scans = [read_table(f"{name}.rsf") for name in ("simultaneous", "qvo")]
one, two = (np.nanmedian(scan["invq"][scan["fmin"] < 115]) for scan in scans)
invq, error = (read_table("q.rsf")[name][0] for name in ("invq", "invq_err"))

findings = Findings(
    "Reine et al., Figure 6: band scans in a real log",
    "Plane waves in 3 m blocks of the well P-135, with 1/Q = 0.02, between a softer overburden and "
    "a harder basement. The recipe's values are medians over the paper's bands.",
)
findings.report("largest effective 1/Q by localisation", f"{expected:.4f}", 0.022, key="expected")
findings.check(
    "simultaneous 1/Q",
    f"{invq:.4f} ± {error:.4f}",
    abs(invq - expected) < 2 * error,
    f"ours is {expected:.4f} ± 2σ",
    0.021,
    recipe=f"{one:.4f}",
    source="the model",
    key="one",
)
findings.check(
    "two-step 1/Q",
    "",
    abs(two - expected) > abs(one - expected),
    "further off than the simultaneous",
    0.032,
    recipe=f"{two:.4f}",
    source="the paper",
    key="two",
)
findings.check(
    "our 1/Q against the intrinsic",
    f"{invq:.4f} ± {error:.4f}",
    abs(invq - 0.02) < 2 * error,
    "0.02 within 2σ",
    source="the model",
)
findings.check(
    "two-step 1/Q against the intrinsic",
    "",
    abs(two - 0.02) > abs(one - 0.02),
    "further off than the simultaneous",
    recipe=f"{two:.4f}",
    source="the paper",
)
spreads = [np.ptp(np.nanpercentile(scan["invq"], [10, 90])) for scan in scans]
findings.check(
    "range of the middle 80% of bands, simultaneous and two-step",
    "",
    spreads[1] > 2 * spreads[0],
    "the second is twice as wide",
    "more uniform",
    recipe=f"{spreads[0]:.4f} and {spreads[1]:.4f}",
    source="our reading of the paper's words",
)
findings.save()
