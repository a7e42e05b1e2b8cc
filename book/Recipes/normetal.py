"""DSISoft's Normetal VSP, from its MATLAB file to RSF files in the working directory."""

import sys

import numpy as np
from scipy.io import loadmat

from packed import write_packed

# Rows of DSISoft's trace headers, counted from 0.
PICK, DEPTH = 14, 55

survey = loadmat(sys.argv[1], simplify_cells=True)["normetal"]
traces = np.array([component.T for component in survey["dat"]], float)
axes = [(0, 0.0005, "Time", "s"), (1, 1, "Level"), (1, 1, "Component")]
write_packed("normetal-vsp.rsf", traces, axes)
write_packed("normetal-depth.rsf", survey["th"][0][DEPTH], label="Depth", unit="m")
write_packed("normetal-pick.rsf", survey["th"][0][PICK], label="Time", unit="s")
