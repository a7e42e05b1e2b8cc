"""The loss that Madagascar's waves meet down a well, against that in the volume in time."""

import numpy as np

from anelastic import read_rsf
from anelastic.plot.page import BLUE, print_page
from findings import MODEL, Findings

SOURCE, WELL, LEVELS = 250.0, 40, np.arange(45, 131, 5)
(invq, in_time), (q, in_depth), (lossy, record), (lossless, _) = (
    read_rsf(f"{name}.rsf") for name in ("invq", "q", "lossy", "lossless")
)
depths, x = (axis.values for axis in in_depth.axes)
frequency = np.fft.rfftfreq(lossy.shape[1], record.axes[0].step)
band = (frequency > 12) & (frequency < 45)
ratios = np.abs(np.fft.rfft(lossless[LEVELS]) / np.fft.rfft(lossy[LEVELS]))[:, band]
met = np.polyfit(np.pi * frequency[band], np.log(ratios).T, 1)[0]


def given(depth):
    """One-way t* from the source, where the velocity is 1800 m/s + depth/2."""
    times = np.linspace(*4 * np.log(1 + np.array([SOURCE, depth]) / 3600), 500)
    return np.interp(times, in_time.axes[0].values, invq[WELL]).mean() * np.ptp(times) / 2


truth = np.array([given(depth) for depth in depths[LEVELS]])
findings = Findings(
    "Q in depth for Madagascar's viscoacoustic waves",
    "sfqconvert turns a volume of 1/Q in time into Q on the grid of a velocity model. sfzfraclr2 and "
    "sfcfftwave2 send a wave through it, and its spectra are compared with those of a lossless run.",
    MODEL,
)
findings.within("t* below the lens (ms)", 1000 * met[-1], 1000 * truth[-1], 0.05)
miss = np.abs(met - truth).max() / truth[-1]
findings.check("largest miss at any level, as a share of that", miss, miss < 0.05, "< 0.05")
with print_page("Fig/depth.pdf", 2.8) as figure:
    left, middle, right = figure.subplots(1, 3)
    figure.colorbar(left.pcolormesh(x, in_time.axes[0].values, invq.T, rasterized=True))
    left.set(title="1/Q in time", xlabel="Distance (m)", ylabel="Time (s)")
    figure.colorbar(middle.pcolormesh(x, depths, q.T, cmap="viridis_r", rasterized=True))
    middle.set(title="Q in depth", xlabel="Distance (m)", ylabel="Depth (m)")
    right.plot(1000 * truth, depths[LEVELS], "k--", label="in the volume in time")
    right.plot(1000 * met, depths[LEVELS], "o", color=BLUE, label="met by the waves")
    right.set(title="Loss down a well at 400 m", xlabel="t* (ms)", ylabel="Depth (m)")
    right.legend()
    for axes in (left, middle, right):
        axes.invert_yaxis()
findings.figure("Fig/depth.pdf", "From time to depth, and the loss that the waves meet.")
findings.save()
