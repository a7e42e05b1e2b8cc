"""Tables of 300 gathers with known 1/Q. Each interval is another draw of the noise."""

import sys

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from anelastic import write_rsf

SHAPE = (300, 100)
generator = np.random.default_rng(1)
x = np.broadcast_to(np.linspace(-1, 1, SHAPE[0])[:, None], SHAPE)
bodies = {
    "bell": np.exp(-((x / 0.25) ** 2)),
    "box": np.abs(x) < 0.3,
    "rough": 0.5 + 2 * gaussian_filter1d(generator.standard_normal(SHAPE), 6, axis=0),
}
for case in sys.argv[1:]:
    body, merged = case.split("-")
    truth, errors = 0.02 + 0.02 * bodies[body], 0.004 + 0.002 * x
    noise = uniform_filter1d(generator.standard_normal(SHAPE), int(merged), axis=0, mode="wrap")
    invq = truth + errors * noise * int(merged) ** 0.5
    invq[(generator.random(SHAPE) < 0.1) | (np.abs(x - 0.35) < 0.08)] = np.nan
    write_rsf(
        f"{case}.rsf",
        np.stack([invq, errors, truth], axis=-1),
        [(0, 1, "Column"), (1, 1, "Interval")],
        columns="invq,invq_err,truth",
        supergather=merged,
    )
