"""A real line has no known Q, but a loss that is added to it is known."""

import numpy as np
from scipy.signal import periodogram

from anelastic import read_rsf, read_table
from anelastic.plot.page import print_page, show_traces
from findings import PROJECT, Findings

WINDOWS, BOTTOM = ((0.4, 1.2), (1.2, 2.0), (2.0, 3.0)), 3.2

findings = Findings(
    "From SEG-Y to a Q section and a compensated line",
    "Crossline 1155 of the Penobscot survey (Nova Scotia Department of Energy), migrated. Its 1/Q "
    "is measured with no horizons, and compensated with a gain of at most 20 dB.",
    PROJECT,
)
line, header = read_rsf("line.rsf")
lines = {"As delivered": line, "Compensated": read_rsf("compensated.rsf")[0]}
times, places = header.axis(1).values, np.arange(len(line))
before, lossy = read_table("before.rsf"), read_table("lossy.rsf")

with print_page("Fig/spectra.pdf", height=2.4) as figure:
    panels = figure.subplots(1, 3, sharey=True)
    for index, (axes, (top, bottom)) in enumerate(zip(panels, WINDOWS, strict=True)):
        name, centroids = f"{top} to {bottom} s", []
        for label, traces in lines.items():
            part = traces[:, (times >= top) & (times < bottom)]
            frequencies, power = periodogram(part, 1 / header.axis(1).step, "hann")
            power = power.mean(axis=0)
            axes.plot(frequencies, 10 * np.log10(power / power.max()), label=label)
            centroids.append(frequencies @ power / power.sum())
        axes.set(title=name, xlabel="Frequency (Hz)", xlim=(0, 90), ylim=(-50, 2))
        invq, error = before["invq"][index], before["invq_err"][index]
        findings.report(f"{name}: 1/Q", f"{invq:.4f} ± {error:.4f}")
        findings.within(
            f"{name}: share of an added Q of 100 found",
            100 * (lossy["invq"][index] - invq),
            1,
            0.15,
        )
        findings.report(f"{name}: centroid (Hz)", "{:.1f}, then {:.1f}".format(*centroids))
    panels[0].set(ylabel="Power (dB)")
    panels[0].legend()

with print_page("Fig/lines.pdf", height=3.6) as figure:
    *panels, section = figure.subplots(1, 3, sharey=True)
    for axes, (label, traces) in zip(panels, lines.items(), strict=True):
        level = np.convolve(np.abs(traces).mean(axis=0), np.hanning(151), "same")
        show_traces(axes, (traces / level)[:, times < BOTTOM], times[times < BOTTOM], places)
        axes.set(title=label, xlabel="Trace")
    invq, cells = read_rsf("invq.rsf")
    image = section.pcolormesh(
        places, cells.axis(1).values, invq.T, cmap="RdBu_r", vmin=-0.03, vmax=0.03, rasterized=True
    )
    figure.colorbar(image, label="1/Q")
    section.set(title="Measured loss", xlabel="Trace", ylim=(BOTTOM, 0))
    panels[0].set(ylabel="Time (s)")

change = np.abs(read_rsf("reread.rsf")[0] - lines["Compensated"]).max() / np.abs(line).max()
findings.check("Change by writing SEG-Y, as a share of the peak", change, change < 1e-5, "< 1e-5")
findings.figure(
    "Fig/lines.pdf", "The line before and after, each with a gain for display, and 1/Q."
)
findings.figure("Fig/spectra.pdf", "Mean spectra before and after.")
findings.figure("Fig/page.pdf", "The page of sfqpost.")
findings.save()
