"""A noisy line over a lens of Q 25, with a few dead gathers, and its near-offset stacks.

Four strong reflections lie among weak ones that come and go along the line. bare.rsf lacks those.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from anelastic import LayeredModel, ray_gather, write_rsf

DT, SAMPLES, NOISE = 0.002, 900, 0.01
TIMES = np.array([0.5, 0.85, 1.2, 1.5])
VELOCITIES = np.array([2000, 2300, 2590, 2885, 3200])
OFFSETS = 20.0 * np.arange(1, 81)
MIDPOINTS = 25.0 * np.arange(200)
DEAD = [20, 61, 62, 63, 110, 150]
NEAR = 16
BEDS, CONTRAST = 36, 0.03  # of density: a fifth of the strong reflections


def gather(invq, beds=(), contrasts=(), offsets=OFFSETS):
    tops = np.r_[0, TIMES, beds]
    order = np.argsort(tops)
    layer = np.searchsorted(TIMES, tops[order], "right")
    vp, steps = VELOCITIES[layer], np.r_[np.zeros(5), contrasts][order]
    thick, rho = np.diff(tops[order], append=2) * vp / 2, 310 * vp**0.25 * np.exp(steps.cumsum())
    with np.errstate(divide="ignore"):
        model = LayeredModel(thick, vp, vp / 2, rho, 1 / invq[layer])
    return ray_gather(model, offsets, nt=SAMPLES, dt=DT, freq=30).traces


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
generator = np.random.default_rng(1)
noise = NOISE * generator.standard_normal((len(MIDPOINTS), len(OFFSETS), SAMPLES))
beds = generator.uniform(0.4, 1.6, BEDS)
contrasts = gaussian_filter1d(generator.standard_normal((len(MIDPOINTS), BEDS)), 5, axis=0)
earths = [(q, beds, CONTRAST * c / contrasts.std()) for q, c in zip(truth, contrasts, strict=True)]

time, midpoint = (0, DT, "Time", "s"), (0, 25, "Midpoint", "m")
for name, chosen in (("bare", [each[:1] for each in earths]), ("line", earths)):
    line = np.array([gather(*each) for each in chosen])
    line += np.abs(line).max() * noise
    line[DEAD] = 0
    write_rsf(f"{name}.rsf", line, [time, (20, 20, "Offset", "m"), midpoint])
write_rsf("stack.rsf", [stack(each) for each in line], [time, midpoint])
lossless = [stack(gather(0 * invq, *rest, OFFSETS[:NEAR])) for invq, *rest in earths]
write_rsf("lossless.rsf", lossless, [time, midpoint])
write_rsf("truth.rsf", truth[:, np.searchsorted(TIMES, DT * np.arange(SAMPLES))], [time, midpoint])
