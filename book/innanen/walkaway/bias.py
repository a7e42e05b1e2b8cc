"""Why equation 9 overestimates the velocity, and what the phase gives instead."""

import numpy as np

from anelastic import read_rsf, read_table
from anelastic.findings import Findings
from anelastic.plot.page import page

Q, SPEED, FREF, SIGMA, RATE = 5, 2000, 100, 0.1, 98 / 2.5
TRACE, AT = 4, 30
DISTANCE = np.hypot(500, 100 * (TRACE + 1))


def phase_velocity(f):
    return SPEED / (1 - np.log(f / FREF) / (np.pi * Q))


def group_velocity(f):
    return 1 / (1 / phase_velocity(f) - 1 / (np.pi * Q * SPEED))


def ridge_velocity(f):
    """The window spans 1/(2πσ) Hz, and loss favours its low side, which left the source earlier."""
    early = np.pi * DISTANCE / (Q * SPEED) / (2 * np.pi * SIGMA) ** 2 / RATE
    return DISTANCE / (DISTANCE / group_velocity(f) - early)


def one_trace(name, trace=TRACE):
    return {key: values.reshape(40, -1)[trace] for key, values in read_table(name).items()}


def level_q(ridge):
    """The Q whose phase velocity lies nearest to a curve."""
    known = np.isfinite(ridge["velocity"]) & (ridge["freq"] > 0)
    logs = -np.log(ridge["freq"][known] / FREF) / np.pi
    return logs @ logs / (logs @ (SPEED / ridge["velocity"][known] - 1))


def at(table, column):
    return np.interp(AT, table["freq"], table[column])


ridge, phase, curves = one_trace("equation9.rsf"), one_trace("curves.rsf"), read_table("curves.rsf")
fit = read_table("fit.rsf")
findings = Findings(
    "Vibroseis dispersion: the paper's walkaway VSP",
    "2–100 Hz in 2.5 s, 40 receivers from 100 to 4000 m, 500 m offset, Q 5 in the paper's law. We "
    f"chose 2000 m/s at 100 Hz. Velocities are in m/s, at {AT} Hz and 500 m deep. A ridge follows "
    "the group delay, and the fall of amplitude across the window pulls it earlier still.",
)
findings.report("true phase velocity", phase_velocity(AT))
findings.report("true group velocity", group_velocity(AT))
findings.report("group velocity, with the pull of the loss", ridge_velocity(AT))
findings.within("equation 9", at(ridge, "velocity"), ridge_velocity(AT), 0.005)
findings.report("Q from the slope of equation 9", read_table("ridgefit.rsf")["q"][0])
for trace in (19, 29):
    label = f"Q from its level at {100 * (trace + 1)} m, with the true velocity at 100 Hz"
    findings.report(label, level_q(one_trace("equation9.rsf", trace)), 8)
findings.within("sfqdisp: phase velocity", at(phase, "vphase"), phase_velocity(AT), 0.001)
findings.within("sfqdisp: group velocity", at(phase, "vgroup"), group_velocity(AT), 0.001)
worst = 100 * np.nanmax(np.abs(curves["vphase"] / phase_velocity(curves["freq"]) - 1))
findings.check("worst phase velocity of all receivers, %", worst, worst < 0.5, "below 0.5")
findings.check("receivers measured", fit["count"][0], fit["count"][0] == 40, "40")
findings.within("sfqdisp: Q", fit["q"][0], Q, 0.05, 8)

with page("Fig/bias.png", size=(12, 4.5)) as figure:
    spectrum, velocity = figure.subplots(1, 2)
    gabor, header = read_rsf("gabor.rsf")
    decibels = 20 * np.log10(gabor[TRACE] / gabor[TRACE].max() + 1e-9)
    times, frequencies = header.axis(1).values, header.axis(2).values
    spectrum.pcolormesh(times, frequencies, decibels, cmap="gray_r", vmin=-100, rasterized=True)
    for picks, label in (
        (read_table("departures.rsf"), "pilot"),
        (one_trace("arrivals.rsf"), "record"),
    ):
        spectrum.plot(picks["time"], picks["freq"], ".", markersize=3, label=label)
    spectrum.set(xlabel="Time (s)", ylabel="Frequency (Hz)", xlim=(0, 3), ylim=(0, 105))
    spectrum.legend()
    f = np.linspace(3, 50)
    velocity.plot(ridge["freq"], ridge["velocity"], ".", label="equation 9")
    velocity.plot(phase["freq"], phase["vgroup"], ".", label="sfqdisp, group")
    velocity.plot(phase["freq"], phase["vphase"], ".", label="sfqdisp, phase")
    velocity.plot(f, np.transpose([phase_velocity(f), group_velocity(f)]), "k", linewidth=0.7)
    velocity.plot(f, ridge_velocity(f), "k--", linewidth=0.7, label="predicted ridge")
    velocity.set(xlabel="Frequency (Hz)", ylabel="Velocity (m/s)", xlim=(0, 50), ylim=(1500, 2300))
    velocity.legend()
findings.figure("Fig/record.png", "The uncorrelated gather (the paper's Figure 5).")
findings.figure("Fig/bias.png", "Picks and velocities (Figures 9 and 11); solid lines are true.")
findings.figure("Fig/dispersion.png", "The page of sfqdisp.")
findings.save()
