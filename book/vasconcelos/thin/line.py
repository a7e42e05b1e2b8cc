"""Write the azimuths of traces that all lie to the north. Arguments: the file, and their number."""

import sys

import numpy as np

from anelastic import write_rsf

write_rsf(sys.argv[1], np.zeros(int(sys.argv[2])))
