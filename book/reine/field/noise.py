"""Copies of the gather as recorded and with each added loss, all with fresh noise added last.

A filter weakens a record's own noise too, which would reward a band that runs into it.
"""

import numpy as np

from anelastic import read_rsf, write_rsf
from anelastic.formats.trace_headers import offsets

COPIES = 12
SHARE = 0.2  # of the rms that the larger loss leaves about the deepest pick

gathers = np.array([read_rsf(f"{name}.rsf")[0] for name in ("cdp", "lossy100", "lossy50")])
time = read_rsf("cdp.rsf")[1].axis(1)
level = SHARE * gathers[-1][:, np.abs(time.values - 1.68) < 0.1].std()
noise = level * np.random.default_rng(1).normal(size=(3, COPIES, *gathers.shape[1:]))
write_rsf("noisy.rsf", gathers[:, None] + noise, [(time.origin, time.step, "Time", "s")])
write_rsf("offset.rsf", offsets(read_rsf("headers.rsf")[0]).astype(float))
