"""Random logs with the times, slownesses and scattering that Reine gives for the log of Figure 4.

Impedance varies by 6.3% with an exponential autocorrelation, so that localisation adds 0.002 to
1/Q at most, near 70 Hz. The major reflections are at about 156 and 292 ms, and the lower one is
refracted at 0.4 ms/m. Log 0 has the major reflections alone.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from anelastic import LayeredModel
from anelastic.formats.model_text import model_text

BLOCK, DEVIATION, LENGTH = 1.5, 0.063, 2.3
# Blocks, velocity and density above, in and below the interval. The source lies in 42 m on top.
ZONES = np.array([[60, 1700, 1900], [93, 2050, 2100], [40, 2500, 2300]])

vp, rho = np.repeat(ZONES[:, 1:], ZONES[:, 0], axis=0).T
keep = np.exp(-BLOCK / LENGTH)
for seed in sys.argv[1:]:
    shocks = np.random.default_rng(int(seed)).normal(size=len(vp)) * (seed != "0")
    change = np.r_[0, lfilter([DEVIATION * np.sqrt(1 - keep**2)], [1, -keep], shocks), 0]
    speeds, densities = (np.pad(each, 1, "edge") * np.exp(change / 2) for each in (vp, rho))
    thick, q = np.r_[42, np.full(len(vp), BLOCK), 0], np.full(len(speeds), 50)
    model = LayeredModel(thick, speeds, speeds / 2.4, densities, q, q)
    Path(f"log{seed}.txt").write_text(model_text(model))
