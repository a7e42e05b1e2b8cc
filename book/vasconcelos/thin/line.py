"""Write the azimuths of a gather whose traces all lie to the north."""

import sys

import numpy as np

from anelastic import read_rsf, write_rsf

write_rsf(f"{sys.argv[1]}-azimuth.rsf", np.zeros(len(read_rsf(f"{sys.argv[1]}.rsf")[0])))
