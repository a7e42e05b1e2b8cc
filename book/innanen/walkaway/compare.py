"""The paper's synthetic: its figures, why its Q is too high, and what the phase gives instead."""

import numpy as np

from anelastic import read_rsf, read_table
from anelastic.plot.page import BLUE, GREY, ORANGE, RED, print_page, show_wiggles
from findings import MODEL, Findings
from ridges import rows_of, show_gabor

Q, PAPER_Q, SPEED, FREF, SIGMA, RATE = 5, 8, 2000, 100, 0.1, 98 / 2.5
TRACES = {2000: 19, 3000: 29}


def phase_velocity(f, q=Q):
    return SPEED / (1 - np.log(f / FREF) / (np.pi * q))


def group_velocity(f):
    return 1 / (1 / phase_velocity(f) - 1 / (np.pi * Q * SPEED))


def ridge_velocity(f):
    """The window spans 1/(2πσ) Hz, and loss favours its low side, which left the source earlier."""
    return 1 / (1 / group_velocity(f) - np.pi / (Q * SPEED) / (2 * np.pi * SIGMA) ** 2 / RATE)


def matched_q(f, velocity):
    logs = -np.log(f / FREF) / np.pi
    return logs @ logs / (logs @ (SPEED / velocity(f) - 1))


findings = Findings(
    "Figures 5–11: the walkaway VSP",
    "2–100 Hz in 2.5 s, 40 receivers from 100 to 4000 m, 500 m offset, Q 5 in equation 11. The text "
    "gives no velocity and no window: we chose 2000 m/s at 100 Hz, and a Gaussian of 0.1 s. As in "
    "Figure 11, the recipe holds that velocity and changes only Q.",
    MODEL,
)
curves, fit, paths = (read_table(f"{name}.rsf") for name in ("curves", "fit", "paths"))
held, long, free = (1 / read_table(f"{name}-q.rsf")["invq"] for name in ("held", "long", "free"))
for index, (depth, trace) in enumerate(TRACES.items()):
    ridge, where = rows_of("held", trace), {"item": "Figure 11"}
    picked = np.isfinite(ridge["vphase"])
    f = ridge["freq"][picked]
    findings.within(
        f"Q at {depth} m",
        1 / paths["invq"][trace],
        Q,
        0.05,
        PAPER_Q,
        recipe=f"{held[trace]:.1f}",
        source="the model",
        key=f"q{depth}",
        **where,
    )
    findings.check(
        "— the recipe gives the paper's Q",
        "",
        round(held[trace]) == PAPER_Q,
        "rounds to 8",
        PAPER_Q,
        recipe=f"{held[trace]:.1f}",
        source="the paper",
        known="it depends on the window and the band, which the text does not give",
        **where,
    )
    for key, label, value in (
        ("long", "with a window of 0.2 s", long[index]),
        ("free", "with the velocity fitted too", free[index]),
        ("group", "from the exact group velocity at the picks", matched_q(f, group_velocity)),
    ):
        findings.report(f"— {label}", "", recipe=f"{value:.1f}", key=f"{key}{depth}", **where)
    findings.report("— highest pick, Hz", "", recipe=f.max(), key=f"top{depth}", **where)

recipe = f"{read_table('held-fit.rsf')['q'][0]:.1f}"
findings.within("Q of the gather", fit["q"][0], Q, 0.05, recipe=recipe, source="the model", key="q")
ridge, ours = rows_of("held", 4), rows_of("curves", 4)
picked = np.interp(30, ridge["freq"], ridge["vphase"])
for name, law in (("phase", phase_velocity), ("group", group_velocity)):
    value = np.interp(30, ours["freq"], ours[f"v{name}"])
    label = f"{name} velocity at 30 Hz and 500 m, m/s"
    findings.within(label, value, law(30), 0.001, recipe=picked, source="the model", key=name)
findings.check(
    "— the recipe's is the predicted ridge's",
    "",
    abs(picked / ridge_velocity(30) - 1) < 0.005,
    f"{ridge_velocity(30):.0f} ± 0.5%",
    recipe=picked,
    source="closed form",
)
findings.check("receivers measured", fit["count"][0], fit["count"][0] == 40, "40")
worst = 100 * np.nanmax(np.abs(curves["vphase"] / phase_velocity(curves["freq"]) - 1))
findings.check(
    "worst phase velocity of all receivers, %",
    f"{worst:.2g}",
    worst < 0.5,
    "below 0.5",
    key="worst",
)
departures = rows_of("sweep-picks", 0)
inside = (departures["freq"] > 15) & (departures["freq"] < 85)
late = 1000 * np.abs(departures["time"] - (departures["freq"] - 2) / RATE)[inside].max()
findings.check(
    "picks of the sweep against equation 6, 15–85 Hz, ms",
    "",
    late < 2,
    "within a sample, 2",
    recipe=f"{late:.2f}",
    item="Figures 8 and 9",
)

with print_page("Fig/sweep.pdf", height=4.2) as figure:
    above, below = figure.subplots(2, height_ratios=(1, 3))
    sweep, header = read_rsf("sweep.rsf")
    above.plot(header.axis(1).values, sweep.ravel(), "k", linewidth=0.4)
    above.set(title="Programmed sweep", xlabel="Time (s)", ylabel="Amplitude", xlim=(0, 2.5))
    record, header = read_rsf("record.rsf")
    show_wiggles(below, record, header.axis(1).values, header.axis(2).values)
    below.set(title="Uncorrelated gather", xlabel="Depth (m)", ylabel="Time (s)", ylim=(3.5, 0))

with print_page("Fig/gabor.pdf", height=2.2) as figure:
    first, *others = figure.subplots(1, 3)
    show_gabor(first, "sweep-gabor", 0, departures, "#56B4E9", 100)
    first.set(title="Sweep")
    for index, (axes, depth) in enumerate(zip(others, TRACES, strict=True)):
        show_gabor(axes, "two-gabor", index, rows_of("two-picks", index), RED, 100)
        axes.set(title=f"{depth} m deep", xlim=(0, 4), ylim=(0, 50))

with print_page("Fig/picks.pdf", height=3.8) as figure:
    panels = figure.subplots(2, 2, sharex=True, sharey="row").T
    for index, ((times, delays), depth) in enumerate(zip(panels, TRACES, strict=True)):
        arrivals, found = rows_of("two-picks", index), rows_of("equation9", index)
        shown = departures["freq"] < 32
        times.plot(departures["freq"][shown], departures["time"][shown], ".", label="departure")
        times.plot(arrivals["freq"], arrivals["time"], ".", color=RED, label="arrival")
        times.set(title=f"{depth} m deep", ylabel="Time (s)")
        delays.plot(found["freq"], found["delay"], ".", color=RED, label="picked")
        f = np.linspace(2, 32)
        for law, style, label in (
            (phase_velocity, "k", "phase delay"),
            (group_velocity, "k:", "group delay"),
            (ridge_velocity, "k--", "predicted ridge"),
        ):
            delays.plot(f, found["dist"][0] / law(f), style, linewidth=0.8, label=label)
        delays.set(xlabel="Frequency (Hz)", ylabel="Delay (s)", xlim=(0, 32))
    for axes in panels[0]:
        axes.legend(ncols=2)

with print_page("Fig/velocity.pdf", height=2.9) as figure:
    for index, axes in enumerate(figure.subplots(1, 2, sharey=True)):
        depth = list(TRACES)[index]
        ridge, ours = (rows_of(name, TRACES[depth]) for name in ("held", "curves"))
        f = np.linspace(2, 32, 200)
        axes.plot(ridge["freq"], ridge["vphase"], ".", color=RED, label="recipe: equation 9")
        axes.plot(ours["freq"], ours["vphase"], ".", color=BLUE, label="default: phase")
        axes.plot(ours["freq"], ours["vgroup"], ".", color=ORANGE, label="default: group")
        axes.plot(f, phase_velocity(f), "k", linewidth=0.8, label="true phase velocity, Q 5")
        axes.plot(f, phase_velocity(f, PAPER_Q), color=GREY, label="phase velocity for Q 8")
        axes.plot(f, ridge_velocity(f), "k--", linewidth=0.8, label="predicted ridge")
        axes.set(title=f"{depth} m deep", xlabel="Frequency (Hz)", xlim=(0, 32))
    figure.axes[0].set(ylabel="Velocity (m/s)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)

findings.figure("Fig/sweep.pdf", "The sweep (Figure 8) and the gather (Figure 5).")
findings.figure("Fig/gabor.pdf", "Gabor spectra over 100 dB, with maxima (Figures 6, 7 and 9).")
findings.figure("Fig/picks.pdf", "The picks and their differences (Figure 10).")
findings.figure("Fig/velocity.pdf", "Velocities (Figure 11).")
findings.figure("Fig/dispersion.pdf", "The page of sfqdisp.")
findings.save()
