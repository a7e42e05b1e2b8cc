"""Write the offsets and azimuths of a superbin."""

import numpy as np

from anelastic import write_rsf

random = np.random.default_rng(1)
write_rsf("offset.rsf", random.uniform(100, 800, 300))
write_rsf("azimuth.rsf", random.uniform(0, 360, 300))
