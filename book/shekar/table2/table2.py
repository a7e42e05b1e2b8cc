"""The paper's orthorhombic experiment: both vertical symmetry planes, and the splitting."""

import runpy

import numpy as np

from anelastic import read_table
from findings import Findings

exact = runpy.run_path("../exact.py")
findings = Findings(
    "Layer stripping: the orthorhombic model of Table 2",
    "The table's σQ is linearised (equation 20), and the layer's exact attenuation bends more than "
    "that at small angles. Only over the paper's 25° does it come near the table, and our rows stop "
    "before the critical angle at the target's base. So σQ is checked against the exact attenuation "
    "over our angles. In the x1 plane a multiple runs along the PS reflection from the base and "
    "spoils σQ, which is therefore also measured on a gather without multiples.",
)
fits = read_table("fit.rsf")


def report_plane(name, row, wave, as0, paper_as0, sigmaq, margin, paper_sigmaq, paper_angle):
    rays, azimuth = read_table(f"{name}.rsf"), 90 * row
    miss = np.abs(rays["time"] - exact["interval_time"](rays["offset"], azimuth, wave)).max()
    findings.report(f"{name}: largest miss of the interval SS time, ms", 1000 * miss)
    findings.within(
        f"{name}: A_S0",
        fits["as0"][row],
        as0,
        0.02,
        paper_as0,
        known="a multiple runs along the PS reflection from the base" * (name == "x1"),
    )
    fitted, error = fits["sigmaq"][row], fits["sigmaq_err"][row]
    findings.report(f"{name}: σQ up to {fits['angle'][row]:.0f}°", f"{fitted:.2f} ± {error:.2f}")
    is_near = abs(fitted - sigmaq) <= margin
    findings.check(
        f"{name}: σQ against the table",
        fitted,
        is_near,
        f"{sigmaq} ± {margin}",
        paper_sigmaq,
        source="the paper's own error",
        known="our rows stop short of the paper's angles, and equation 20 is linearised",
    )
    wide = exact["sigmaq"](paper_angle, azimuth, wave)
    findings.report(f"{name}: exact σQ up to {paper_angle}°", wide, paper_sigmaq)


def check_exact(name, rays, fit, row, wave, margin):
    miss = 100 * np.abs(exact["row_misses"](rays, 90 * row, wave)).max()
    findings.check(
        f"{name}: largest miss of a row's 1/Q, %",
        miss,
        miss < 1,
        "below 1",
        known="probably: rows near the critical angle read high" * name.startswith("x1"),
    )
    fitted, bend = fit["sigmaq"][row], exact["sigmaq"](fit["angle"][row], 90 * row, wave)
    holds = abs(fitted - bend) <= margin
    findings.check(f"{name}: σQ against the exact one", fitted, holds, f"{bend:.2f} ± {margin}")


report_plane("x1", 0, 1, 0.0167, "0.0165 ± 0.0001", 0.64, 0.25, "0.70 ± 0.25", 26)
spoilt = read_table("x1.rsf")
misses = exact["row_misses"](spoilt, 0, 1)
findings.report("x1: largest miss of a row's 1/Q, %", 100 * np.abs(misses).max())
worst = np.abs(misses / (1 + misses) * spoilt["invq"] / spoilt["invq_err"]).max()
findings.check("x1: the same in stated errors", worst, worst < 3, "below 3")
primaries = read_table("primaries.rsf"), read_table("primaries-fit.rsf")
check_exact("x1 without multiples", *primaries, 0, 1, 0.25)
report_plane("x2", 1, 2, 0.0125, "0.0124 ± 0.0003", 1.22, 0.4, "1.30 ± 0.40", 24)
check_exact("x2", read_table("x2.rsf"), fits, 1, 2, 0.4)
findings.within("γQ, over the fast wave's A (equation 23)", fits["gammaq"][0], 0.254, 0.1)
findings.within("γQ, over the slow wave's A", fits["gammaq"][1], 0.34, 0.1, 0.33)
findings.figure("Fig/fit.png", "Attenuation against phase angle, in the x1 and then the x2 plane.")
findings.save()
