"""A noisy line over a lens of Q 25, with a few dead gathers, and its near-offset stacks."""

import numpy as np

from anelastic import LayeredModel, ray_gather, write_rsf

DT, SAMPLES, NOISE = 0.002, 900, 0.01
TIMES = np.array([0.5, 0.85, 1.2, 1.5])
VELOCITIES = np.array([2000, 2300, 2590, 2885, 3200])
OFFSETS = 20.0 * np.arange(1, 81)
MIDPOINTS = 25.0 * np.arange(200)
DEAD = [20, 61, 62, 63, 110, 150]
NEAR = 16


def gather(invq):
    thick = np.diff(TIMES, prepend=0, append=2) * VELOCITIES / 2
    with np.errstate(divide="ignore"):
        model = LayeredModel(thick, VELOCITIES, VELOCITIES / 2, 310 * VELOCITIES**0.25, 1 / invq)
    return ray_gather(model, OFFSETS, nt=SAMPLES, dt=DT, freq=30).traces


def stack(traces):
    """Of the near offsets, shifted a reflection at a time so that no pulse is stretched."""
    times = DT * np.arange(SAMPLES)
    rms = np.sqrt(np.cumsum(np.diff(TIMES, prepend=0) * VELOCITIES[:4] ** 2) / TIMES)
    nearest = np.abs(times[:, None] - TIMES).argmin(axis=1)
    shifts = np.hypot(TIMES, OFFSETS[:NEAR, None] / rms) - TIMES
    pairs = zip(shifts, traces[:NEAR], strict=True)
    return np.mean([np.interp(times + shift[nearest], times, trace) for shift, trace in pairs], 0)


truth = np.tile(1 / np.array([150, 120, 100, 140, 140]), (len(MIDPOINTS), 1))
truth[:, 2] += (1 / 25 - 1 / 100) * np.exp(-(((MIDPOINTS - 2600) / 800) ** 4))
line = np.array([gather(each) for each in truth])
line += NOISE * np.abs(line).max() * np.random.default_rng(1).standard_normal(line.shape)
line[DEAD] = 0

time, midpoint = (0, DT, "Time", "s"), (0, 25, "Midpoint", "m")
write_rsf("line.rsf", line, [time, (20, 20, "Offset", "m"), midpoint])
write_rsf("stack.rsf", [stack(each) for each in line], [time, midpoint])
write_rsf("lossless.rsf", np.tile(stack(gather(0 * truth[0])), (len(line), 1)), [time, midpoint])
write_rsf("truth.rsf", truth[:, np.searchsorted(TIMES, DT * np.arange(SAMPLES))], [time, midpoint])
