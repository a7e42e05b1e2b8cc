"""The paper's orthorhombic experiment: both vertical symmetry planes, and the splitting."""

import runpy

import numpy as np

from anelastic import read_table
from anelastic.findings import Findings

exact = runpy.run_path("../exact.py")
findings = Findings(
    "Layer stripping: the orthorhombic model of Table 2",
    "The table's σQ is linearised (equation 20), and drops a term 2·ε·εQ/(g·gQ) that is large in this "
    "layer. The data hold that term, so we take the model's value of it away before we compare. In "
    "the x1 plane a multiple runs along the PS reflection from the base and spoils σQ, which is "
    "therefore also measured on a gather without multiples.",
)
fits, primaries = read_table("fit.rsf"), read_table("primaries-fit.rsf")


def report_plane(name, row, wave, as0, paper_as0, paper_sigmaq):
    rays = read_table(f"{name}.rsf")
    miss = np.abs(rays["time"] - exact["interval_time"](rays["offset"], 90 * row, wave)).max()
    findings.report(f"{name}: largest miss of the interval SS time, ms", 1000 * miss)
    findings.within(f"{name}: A_S0", fits["as0"][row], as0, 0.02, paper_as0)
    ours = f"{fits['sigmaq'][row]:.2f} ± {fits['sigmaq_err'][row]:.2f}"
    findings.report(f"{name}: σQ as fitted", ours, paper_sigmaq)
    bend = exact["sigmaq"](fits["angle"][row], 90 * row, wave)
    findings.report(f"{name}: σQ of the exact attenuation over these angles", bend)


def check_linearised(name, fitted, epsilon, epsilonq, vs, qs, truth, margin):
    ours = fitted - 2 * epsilon * epsilonq / ((vs / 1700) ** 2 * 50 / qs)
    holds = abs(ours - truth) <= margin
    findings.check(f"{name}: σQ less the dropped term", ours, holds, f"{truth} ± {margin}")


report_plane("x1", 0, 1, 0.0167, "0.0165 ± 0.0001", "0.70 ± 0.25")
fitted, error = primaries["sigmaq"][0], primaries["sigmaq_err"][0]
findings.report("x1 without multiples: σQ as fitted", f"{fitted:.2f} ± {error:.2f}")
check_linearised("x1 without multiples", fitted, 0.4, 0.3, 1000, 30, 0.64, 0.25)
report_plane("x2", 1, 2, 0.0125, "0.0124 ± 0.0003", "1.30 ± 0.40")
check_linearised("x2", fits["sigmaq"][1], 0.2, 0.25, 1000 / np.sqrt(1.5), 30 * 1.34, 1.22, 0.4)
findings.within("γQ, over the fast wave's A (equation 23)", fits["gammaq"][0], 0.254, 0.1)
findings.within("γQ, over the slow wave's A", fits["gammaq"][1], 0.34, 0.1, 0.33)
findings.figure("Fig/fit.png", "Attenuation against phase angle, in the x1 and then the x2 plane.")
findings.save()
