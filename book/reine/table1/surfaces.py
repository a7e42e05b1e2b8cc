"""Reine's Table 1: two inversions of a surface with spikes, and of one with a staircase."""

from dataclasses import replace

import numpy as np

from anelastic.findings import Findings
from anelastic.loss.pairs import Surface
from anelastic.methods.psqi.inversion import FitOptions, invert
from anelastic.plot.page import page

delays, frequencies = np.linspace(0, 1, 21), np.linspace(0, 100, 101)
exposure = np.pi * np.outer(delays, frequencies)
zeros = np.zeros_like(exposure)
ideal = Surface(
    log_ratio=10 - 10 / np.pi * exposure,
    exposure=exposure,
    phase=zeros,
    dispersion=zeros,
    weights=zeros + 1,
    noise=zeros,
    texture=zeros[0],
    frequencies=frequencies,
    durations=zeros[0] + 1,
    delays=delays,
    positions=delays,
    row_correlation=np.eye(len(delays)),
    is_plain=True,
)

spikes = zeros.copy()
spikes[2, 85] = spikes[17, 10] = 500
# A notch 10 Hz wide that climbs through the band as the time difference grows, as tuning does.
notch = 10 + 70 * delays[:, None]
staircase = -500.0 * (np.abs(frequencies - notch) < 5)
surfaces = {"spike": (spikes, -10.14, -10.62), "staircase": (staircase, -9.83, -14.55)}

findings = Findings(
    "Reine et al., Table 1: simultaneous against two-step inversion",
    "The surface has A = −π/Q = −10. The paper gives the places of its two spikes and of its "
    "staircase only in a figure, so ours are similar but not the same: compare the findings, "
    "not the digits.",
)
with page("Fig/surfaces.png", size=(10, 4)) as figure:
    for axes, (name, (added, *paper)) in zip(figure.subplots(1, 2), surfaces.items(), strict=True):
        surface = replace(ideal, log_ratio=ideal.log_ratio + added)
        one, two, robust = (
            -np.pi * invert(surface, None, FitOptions(method=method)).columns["invq"]
            for method in ("simultaneous", "qvo", "robust")
        )
        findings.report(f"{name}: simultaneous A", one, paper[0])
        findings.report(f"{name}: two-step A", two, paper[1])
        gain = abs(two + 10) / abs(one + 10)
        findings.check(
            f"{name}: two-step error over simultaneous error",
            gain,
            gain > 3,
            "above 3",
            abs(paper[1] + 10) / abs(paper[0] + 10),
        )
        findings.within(f"{name}: robust A", robust, -10, 0.01)
        figure.colorbar(axes.pcolormesh(frequencies, delays, surface.log_ratio), label="ln ratio")
        axes.set(title=name, xlabel="Frequency (Hz)", ylabel="Time difference (s)")
findings.figure("Fig/surfaces.png", "The two test surfaces.")
findings.save()
