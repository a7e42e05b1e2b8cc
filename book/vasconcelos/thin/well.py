"""Write a well log of thin sands and shales over a fast carbonate, as a LAS file.

Arguments: its name, and the typical departure of a bed's velocity from the mean.
"""

import sys

import lasio
import numpy as np

depths = np.arange(200, 830, 0.5)
random = np.random.default_rng(3)
beds = np.cumsum(random.random(len(depths)) < 0.1)
swing = float(sys.argv[2]) * (-1) ** beds * random.uniform(0.4, 1.6, beds[-1] + 1)[beds]
is_carbonate = depths >= 800
vp = np.where(is_carbonate, 3900, 2600 * (1 + swing))

log = lasio.LASFile()
log.append_curve("DEPT", depths, unit="m")
log.append_curve("DT", 1e6 / vp, unit="us/m")
log.append_curve("DTS", 1.9e6 / vp, unit="us/m")
log.append_curve("RHOB", np.where(is_carbonate, 2.65, 2.3 * (1 + swing / 2)), unit="g/cm3")
log.write(sys.argv[1], version=2)
