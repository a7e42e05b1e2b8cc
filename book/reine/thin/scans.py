"""Reine's Figures 4 to 6: band scans of both inversions on a thin-layered model."""

import numpy as np

from anelastic import read_rsf, read_table
from anelastic.findings import Findings
from anelastic.plot.page import page, show_traces

INTRINSIC = 0.02

findings = Findings(
    "Reine et al., Figure 6: band scans in thin layers",
    "Plane waves in 3 m blocks of the well P-135, with 1/Q = 0.02, between a softer overburden and "
    "a harder basement. The paper's own log is not published; it expected 0.022 with scattering.",
)
scans = {name: read_table(f"{name}.rsf") for name in ("simultaneous", "qvo")}
one, two = (np.nanmedian(each["invq"]) for each in scans.values())
spreads = [np.ptp(np.nanpercentile(each["invq"], [10, 90])) for each in scans.values()]
findings.report("simultaneous: median 1/Q", one, 0.021)
findings.check(
    "two-step: median 1/Q", two, abs(two - INTRINSIC) > abs(one - INTRINSIC), "further off", 0.032
)
findings.report("simultaneous: range of the middle 80% of bands", spreads[0], "more uniform")
findings.check("two-step: the same range", spreads[1], spreads[1] > 2 * spreads[0], "twice as wide")
default = {name: column[0] for name, column in read_table("q.rsf").items()}
holds = abs(default["invq"] - INTRINSIC) < 2 * default["invq_err"]
findings.check(
    "sfqpsqi's defaults",
    f"{default['invq']:.4f} ± {default['invq_err']:.4f}",
    holds,
    "0.02 within 2σ",
)

with page("Fig/scans.png", size=(14, 4.5)) as figure:
    gather, ratio, *panels = figure.subplots(1, 4)
    traces, header = read_rsf("taup.rsf")
    late = header.axis(1).values > 0.05
    show_traces(gather, traces[:, late], header.axis(1).values[late], 1e3 * header.axis(2).values)
    gather.set(title="τ-p gather", xlabel="Slowness (ms/m)", ylabel="τ (s)")
    planes, header = read_rsf("surface.rsf")
    figure.colorbar(ratio.pcolormesh(header.axis(1).values, np.arange(planes.shape[1]), planes[0]))
    ratio.set(title="Log ratio", xlabel="Frequency (Hz)", ylabel="Row, by rising slowness")
    for axes, scan, title in zip(panels, scans.values(), ("Simultaneous", "Two-step"), strict=True):
        lows, highs, invq = (scan[name].reshape(12, 12) for name in ("fmin", "fmax", "invq"))
        image = axes.pcolormesh(lows, highs, invq, vmin=0, vmax=0.04, cmap="RdBu_r")
        axes.set(title=title, xlabel="Lowest frequency (Hz)", ylabel="Highest frequency (Hz)")
    figure.colorbar(image, label="1/Q")
findings.figure("Fig/scans.png", "The gather, its log ratio, and 1/Q for each band; white is 0.02.")
findings.save()
