"""A folded 25 Hz section that is busy to its last sample, three spikes, and white noise."""

import numpy as np

from anelastic import write_rsf

DT, SAMPLES = 0.002, 751
generator = np.random.default_rng(1)
times, x = DT * np.arange(SAMPLES), np.linspace(0, 1, 120)

arrivals = generator.uniform(0, 1.7, 170)[:, None] * (1 - 0.08 * np.sin(np.pi * x) ** 4)
square = (np.pi * 25 * (times - arrivals[..., None])) ** 2
section = np.tensordot(generator.standard_normal(170), (1 - 2 * square) * np.exp(-square), 1)

axes = [(0, DT, "Time", "s")]
write_rsf("section.rsf", section, axes)
write_rsf("spikes.rsf", np.eye(SAMPLES)[[150, 375, 600]], axes)
write_rsf("noise.rsf", generator.standard_normal((2000, SAMPLES)), axes)
