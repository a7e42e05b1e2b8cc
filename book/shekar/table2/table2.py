"""The paper's orthorhombic experiment: both vertical symmetry planes, and the splitting."""

import runpy

import numpy as np

from anelastic import read_table
from anelastic.findings import Findings

# Table, azimuth, S wave, true A_S0 and σQ, the margin sought on σQ, and the paper's two results.
PLANES = (
    ("x1", 0, 1, 0.0167, 0.64, 0.25, "0.0165 ± 0.0001", "0.70 ± 0.25"),
    ("x2", 90, 2, 0.0125, 1.22, 0.4, "0.0124 ± 0.0003", "1.30 ± 0.40"),
)
exact = runpy.run_path("../exact.py")

findings = Findings(
    "Layer stripping: the orthorhombic model of Table 2",
    "The table's σQ is linearised (equation 20). The exact attenuation of these strongly anisotropic "
    "layers bends more at the angles before the critical one, so our σQ is checked against that. In "
    "the x1 plane a multiple runs along the PS reflection from the base.",
)
fits = read_table("fit.rsf")
for row, (plane, azimuth, wave, as0, sigmaq, margin, *paper) in enumerate(PLANES):
    fit, rays = {name: each[row] for name, each in fits.items()}, read_table(f"{plane}.rsf")
    miss = np.abs(rays["time"] - exact["interval_time"](rays["offset"], azimuth, wave)).max()
    findings.report(f"{plane}: largest miss of the interval SS time, ms", 1000 * miss)
    findings.within(f"{plane}: A_S0", fit["as0"], as0, 0.02, paper[0])
    ours, bend = (
        f"{fit['sigmaq']:.2f} ± {fit['sigmaq_err']:.2f}",
        exact["sigmaq"](fit["angle"], azimuth, wave),
    )
    holds = abs(fit["sigmaq"] - bend) < 2 * fit["sigmaq_err"]
    findings.check(
        f"{plane}: σQ", ours, holds, f"the exact {bend:.2f}, within two errors", paper[1]
    )
    is_near = abs(fit["sigmaq"] - sigmaq) <= margin
    findings.report(
        f"{plane}: σQ within {margin} of the table's {sigmaq}", "yes" if is_near else "no", "yes"
    )
findings.within("splitting γQ, over the fast wave's A (equation 23)", fits["gammaq"][0], 0.254, 0.1)
findings.within("splitting γQ, over the slow wave's A", fits["gammaq"][1], 0.34, 0.1, 0.33)
findings.figure(
    "Fig/fit.png", "Attenuation against phase angle in the x1 plane (top) and the x2 plane."
)
findings.save()
