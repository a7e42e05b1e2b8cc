"""The forward filter against Kjartansson's pulse, and the inverse against what went in."""

import numpy as np

from anelastic import read_rsf
from anelastic.plot.page import BLUE, ORANGE, print_page
from findings import PROJECT, Findings

Q, FREF, DT = 70, 25, 0.002
section, lossy, restored, pulses = (
    read_rsf(f"{name}.rsf")[0] for name in ("section", "lossy", "restored", "pulses")
)
times = DT * np.arange(section.shape[1])


def kjartansson(arrival, at):
    """The pulse is a one-sided stable density, here from Zolotarev's integral and no transform."""
    gamma = np.arctan(1 / Q) / np.pi
    alpha = 1 - gamma
    angle = np.pi * (np.arange(50_000) + 0.5) / 50_000
    delay = arrival * (2 * np.pi * FREF) ** gamma / np.cos(np.pi * gamma / 2)
    shape = np.sin(alpha * angle) ** alpha * np.sin(gamma * angle) ** gamma / np.sin(angle)
    power = np.exp(np.minimum(np.log(delay * shape / at[:, None] ** alpha) / gamma, 50))
    return DT * alpha / (gamma * at) * np.mean(power * np.exp(-power), axis=1)


def misfit(ours):
    return np.linalg.norm(ours - section) / np.linalg.norm(section)


findings = Findings(
    "Q filtering, forward and back",
    "sfqfilter with Q 70 on 1.5 s of a 25 Hz section, on spikes and on white noise.",
    PROJECT,
)
findings.report("misfit after the loss", misfit(lossy))
findings.check(
    "misfit after the inverse, 60 dB", misfit(restored), misfit(restored) < 0.02, "< 0.02"
)

with print_page("Fig/filter.pdf", 2.8) as figure:
    left, right = figure.subplots(1, 2)
    for arrival, pulse in zip((0.3, 0.75, 1.2), pulses, strict=True):
        near = np.abs(times - arrival - 0.02) < 0.05
        lag, truth = 1000 * (times[near] - arrival), kjartansson(arrival, times[near])
        left.plot(lag, pulse[near], "o", markersize=3, label=f"spike at {arrival} s")
        left.plot(lag, truth, "k", linewidth=0.6)
        # The first pulse is too sharp for its samples: 3% of it lies at Nyquist.
        if arrival > 0.5:
            miss = np.abs(pulse[near] - truth).max() / truth.max()
            findings.check(
                f"largest miss of the pulse at {arrival} s", miss, miss < 1e-3, "< 0.001"
            )
    left.set(title="The forward filter (dots) and Kjartansson's pulse", xlabel="Lag (ms)")
    left.legend()

    frequency, taper = np.fft.rfftfreq(128, DT), np.hanning(128)
    needed = 20 * np.log10(np.e) * np.pi * frequency * times[-128:].mean() / Q
    right.plot(frequency, needed, "k--", label="the loss")
    for gain, color in ((20, BLUE), (40, ORANGE)):
        spectra = np.fft.rfft(read_rsf(f"noise{gain}.rsf")[0][:, -128:] * taper)
        decibels = 10 * np.log10(np.mean(np.abs(spectra) ** 2, axis=0) / np.sum(taper**2))
        most = decibels.max()
        findings.check(f"greatest gain of noise, gain={gain}", most, most <= gain, f"≤ {gain} dB")
        right.plot(frequency, decibels, color=color, label=f"gain={gain}")
        right.axhline(gain, color=color, linewidth=0.5)
    right.set(
        title="Gain of white noise in the last 0.25 s", xlabel="Hz", ylabel="dB", ylim=(-3, 50)
    )
    right.legend()

with print_page("Fig/sections.pdf", 3.4) as figure:
    clip = np.percentile(np.abs(section), 99)
    panels = {
        "Lossless": section,
        "After Q 70": lossy,
        "Compensated": restored,
        "Difference × 10": 10 * (restored - section),
    }
    for axes, (title, values) in zip(figure.subplots(1, 4), panels.items(), strict=True):
        extent = (0, len(values), times[-1], 0)
        axes.imshow(values.T, "gray_r", vmin=-clip, vmax=clip, aspect="auto", extent=extent)
        axes.set(title=title, xlabel="Trace", ylabel="Time (s)")

findings.figure("Fig/sections.pdf", "Forward, then inverse.")
findings.figure("Fig/filter.pdf", "The pulse, and the gain limit.")
findings.save()
