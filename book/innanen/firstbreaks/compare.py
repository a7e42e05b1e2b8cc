"""The steps of the paper's field test, with first breaks, on a synthetic of the same layout."""

import numpy as np

from anelastic import read_rsf, read_table
from anelastic.plot.page import BLUE, ORANGE, RED, print_page
from findings import PAPER, Findings
from ridges import rows_of, show_gabor

Q, DEPTHS = 15, (120, 400)
GAMMA = np.arctan(1 / Q) / np.pi


def phase_velocity(f):
    return 2000 * (f / 100) ** GAMMA


findings = Findings(
    "Figures 14–18: first breaks, on a synthetic in place of the field data",
    "10–300 Hz in 20 s, 320 m offset, receivers 120 and 400 m deep, 2000 m/s, and the band 10–40 Hz, "
    "as in the paper. We chose Q 15, harmonics of 25% and 10%, and faint noise. A first break is "
    "where the Gabor amplitude rises through half its maximum.",
    PAPER,
)
found, ours = rows_of("equation9", 0), rows_of("curves", 0)
delay = np.interp(37.5, found["freq"], found["delay"])
findings.check(
    "delay at 35–40 Hz, 120 m deep, s",
    f"{np.interp(37.5, ours['freq'], ours['dist'] / ours['vphase']):.3f}",
    0.1 < delay < 0.2,
    "the recipe's is 0.1 to 0.2",
    "about 0.17",
    recipe=f"{delay:.3f}",
    source="the caption",
    item="Figure 18",
    key="delay",
)
for frequency in (15, 28):
    findings.within(
        f"phase velocity at {frequency} Hz, m/s",
        np.interp(frequency, ours["freq"], ours["vphase"]),
        phase_velocity(frequency),
        0.005,
        recipe=np.interp(frequency, found["freq"], found["velocity"]),
        source="the model",
        key=f"v{frequency}",
    )
recipe, default = (1 / read_table(f"{name}-q.rsf")["invq"] for name in ("recipe", "curves"))
for depth, theirs, value in zip(DEPTHS, recipe, default, strict=True):
    details = {"recipe": f"{theirs:.1f}", "source": "the model", "key": f"q{depth}"}
    findings.within(f"Q at {depth} m", value, Q, 0.05, **details)
findings.not_run(
    "velocity in the field at 15 and 28 Hz, m/s",
    "the paper's",
    "the recordings are not public",
    "500, 1000",
    item="Figure 18",
)

departures, arrivals = rows_of("sweep-picks", 0), rows_of("record-picks", 0)
with print_page("Fig/spectra.pdf", height=3.5) as figure:
    panels = figure.subplot_mosaic("aaa;bcd", height_ratios=(1, 2))
    sweep, header = read_rsf("sweep.rsf")
    panels["a"].plot(header.axis(1).values[:5001], sweep.ravel()[:5001], "k", linewidth=0.3)
    panels["a"].set(
        title="The sweep's first 5 s", xlabel="Time (s)", ylabel="Amplitude", xlim=(0, 5)
    )
    show_gabor(panels["b"], "sweep-gabor", 0, departures, ORANGE, 60)
    panels["b"].set(title="Sweep", xlim=(0, 5))
    for trace, key in enumerate("cd"):
        show_gabor(panels[key], "record-gabor", trace, rows_of("record-picks", trace), ORANGE, 60)
        panels[key].set(title=f"{DEPTHS[trace]} m deep", xlim=(0, 5))

with print_page("Fig/delays.pdf", height=2.5) as figure:
    times, delays, velocities = figure.subplots(1, 3, sharex=True)
    band, f = (found["freq"] >= 10) & (found["freq"] <= 40), np.linspace(10, 40)
    times.plot(found["freq"][band], departures["time"][band], ".", color=BLUE, label="departure")
    times.plot(found["freq"][band], arrivals["time"][band], ".", color=RED, label="arrival")
    times.set(title="First breaks", ylabel="Time (s)")
    times.legend()
    delays.plot(found["freq"][band], found["delay"][band], ".", color=RED)
    delays.set(title="Differences", ylabel="Delay (s)")
    velocities.plot(
        found["freq"][band], found["velocity"][band], ".", color=RED, label="equation 9"
    )
    velocities.plot(ours["freq"][::4], ours["vphase"][::4], ".", color=BLUE, label="default")
    velocities.plot(f, phase_velocity(f), "k", linewidth=0.8, label="true")
    velocities.set(title="Velocities", ylabel="Velocity (m/s)")
    velocities.legend()
    for axes in figure.axes:
        axes.set(xlabel="Frequency (Hz)")

findings.figure(
    "Fig/spectra.pdf", "The sweep (Figure 14), and first breaks (as Figures 16 and 17)."
)
findings.figure("Fig/delays.pdf", "From first breaks to velocities, 120 m deep (as Figure 18).")
findings.save()
