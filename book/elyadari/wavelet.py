"""Writes the source of this chapter's synthetics: a 25 Hz Ricker wavelet that peaks at 0.06 s."""

import numpy as np

from anelastic import write_rsf

argument = (np.pi * 25 * (0.004 * np.arange(31) - 0.06)) ** 2
write_rsf("wavelet.rsf", (1 - 2 * argument) * np.exp(-argument), [(0, 0.004, "Time", "s")])
