"""A sweep that the earth correlates."""

import numpy as np

from anelastic import read_rsf
from anelastic.plot.page import print_page
from findings import MODEL, Findings

TARGET, BANDWIDTH = 8, 190


def duration(trace, dt):
    """The time between the 10% and the 90% mark of the energy."""
    energy = np.cumsum(trace.astype(float) ** 2)
    return dt * np.ptp(np.interp([0.1, 0.9], energy / energy[-1], np.arange(len(trace))))


findings = Findings(
    "Equation 13: the self-correlating sweep",
    "10–200 Hz, designed for 4000 m of a medium whose phase velocity rises from 1620 to 2000 m/s. "
    "As in the paper's argument, the loss is left out. Durations hold 80% of the energy. Equation 13 "
    "times the departures by the phase velocity, but energy travels at the group velocity.",
    MODEL,
)
(group, header), (phase, _) = read_rsf("group.rsf"), read_rsf("phase.rsf")
time, distances = header.axis(1), header.axis(2).values
lengths = np.array([[duration(each, time.step) for each in traces] for traces in (group, phase)])
findings.report("at the source, s", f"{lengths[0, 0]:.2f}", key="sent")
pulse, printed = lengths[:, TARGET]
findings.check(
    "at 4000 m, s",
    f"{pulse:.4f}",
    pulse < 2 / BANDWIDTH,
    "below 2 / bandwidth",
    "a pulse",
    recipe=f"{printed:.2f}",
    key="pulse",
)
findings.within("distance of the shortest trace, m", distances[lengths[0].argmin()], 4000, 0.01)
findings.report("gain in peak amplitude", np.abs(group[TARGET]).max() / np.abs(group[0]).max())
findings.check(
    "equation 13 as printed: at 4000 m, s", "", printed > 10 * pulse, "no pulse", recipe=printed
)
findings.report(
    "equation 13 as printed: shortest at, m", "", 4000, recipe=distances[lengths[1].argmin()]
)

with print_page("Fig/collapse.pdf", height=3.2) as figure:
    titles = ("By group velocity", "Equation 13 as printed")
    for axes, traces, title in zip(
        figure.subplots(1, 2, sharey=True), (group, phase), titles, strict=True
    ):
        for trace, distance in zip(traces, distances, strict=True):
            axes.plot(time.step * np.arange(len(trace)), distance + 60 * trace, "k", linewidth=0.4)
        axes.set(title=title, xlabel="Time (s)", xlim=(0, 4))
    figure.axes[0].set(ylabel="Distance (m)")
findings.figure("Fig/collapse.pdf", "The sweep on its way; both were meant for 4000 m.")
findings.save()
