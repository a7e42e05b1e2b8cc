"""The three surfaces of Reine's Figure 3, as sfqratio would write them with either recipe.

The paper shows the places of the spikes and of the staircase only in that figure. These places,
on a grid of 11 by 11, were worked back from the four numbers of its Table 1.
"""

from types import SimpleNamespace

import numpy as np

from anelastic import write_rsf
from anelastic.formats.ratio_steps import write_surfaces
from anelastic.methods.psqi.published import plain_surface
from anelastic.methods.psqi.result import Estimate

delays, frequencies = np.linspace(0, 1, 11), np.linspace(0, 100, 11)
ratios = np.tile(10 - 10 * np.outer(delays, frequencies), (3, 1, 1))
ratios[1, [2, 7], [8, 2]] += 500
for row in range(11):
    ratios[2, row, 1 + row // 2 : 3 + row // 2] -= 500
surfaces = [plain_surface(each, frequencies, delays, delays) for each in ratios]

for name in ("paper", "default"):
    blocks, header = [], {}

    def collect(axes, keys, blocks=blocks, header=header):
        header |= keys
        return SimpleNamespace(write=blocks.append)

    results = [Estimate({"traces": 11}, surface=s, is_published=name == "paper") for s in surfaces]
    write_surfaces(collect, results, len(delays), [])
    write_rsf(f"{name}.rsf", blocks, [(0, 10, "Frequency", "Hz")], **header)
