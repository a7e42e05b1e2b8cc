"""The modeller's wave against finite differences of the paper's equations 10 and 11."""

import numpy as np

from anelastic import read_model, read_rsf
from anelastic.plot.page import RED, print_page, show_traces, show_wiggles
from findings import Findings

FREF, STEP = 100, 0.25
ours, header = read_rsf("pressure.rsf")
model, times, depths = read_model("model.txt"), header.axis(1).values, header.axis(2).values

frequencies = np.fft.rfftfreq(len(times), times[1])
band = (frequencies > 0) & (frequencies < FREF)
f = frequencies[band]
layer = (
    model.tops.searchsorted(np.arange(depths[0], depths[-1] + STEP, STEP) + STEP / 2)[:, None] - 1
)
# Equation 11, for NumPy's sign of time.
k = 2 * np.pi * f / model.vp[layer] * (1 - (0.5j + np.log(f / FREF) / np.pi) / model.qp[layer])
# Equation 10, upward from a wave that only goes down in the half-space.
field = [np.exp(-1j * k[-1] * STEP), np.ones(len(f))]
for squared in ((k[1:] ** 2 + k[:-1] ** 2) / 2)[::-1]:
    field.append((2 - squared * STEP**2) * field[-1] - field[-2])
spectra = np.zeros((len(depths), len(frequencies)), complex)
spectra[:, band] = np.array(field[:: -round(header.axis(2).step / STEP)]) / field[-1]
theirs = np.fft.irfft(spectra * np.fft.rfft(ours[0]))

findings = Findings(
    "Figure 3: a pulse in three lossy layers",
    "The paper's velocities, Q and interfaces. We chose a Ricker wavelet of 25 Hz, and 100 Hz as the "
    "reference frequency. The paper's finite differences, started from our shallowest trace, check "
    "the reflectivity modeller that all our synthetics use.",
)
worst = 100 * (np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)).max()
findings.check(
    "worst trace against finite differences, % rms",
    round(worst, 2),
    worst < 1,
    "below 1",
    source="equations 10 and 11",
    key="misfit",
)

with print_page("Fig/pulse.pdf", height=2.7) as figure:
    image, wiggles = figure.subplots(1, 2, sharey=True)
    show_traces(image, ours, times, depths, percentile=99.5)
    show_wiggles(wiggles, ours[::5], times, depths[::5])
    image.set(title="Pressure", ylabel="Time (s)", ylim=(0.8, 0))
    wiggles.set(title="Each trace at its own scale")
    for axes in (image, wiggles):
        axes.set(xlabel="Depth (m)")
        for top in model.tops[1:]:
            axes.axvline(top, color=RED, linewidth=0.8)
findings.figure("Fig/pulse.pdf", "The pulse; the interfaces are red.")
findings.save()
