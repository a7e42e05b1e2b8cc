"""The moment of an explosion whose pressure is the paper's 70 Hz Ricker wavelet.

Pressure is the moment's second derivative for a point source, and its first for plane waves.
"""

import sys

import numpy as np

from anelastic import write_rsf

times = 0.001 * np.arange(-25, 26)
moment = np.exp(-((np.pi * 70 * times) ** 2)) * {"point": -1, "plane": times}[sys.argv[1]]
write_rsf("moment.rsf", moment, [(times[0], 0.001, "Time", "s")])
