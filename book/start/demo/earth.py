"""Prints model.txt cut into beds 6 ms thick, whose velocities scatter as those of real rock do."""

import numpy as np

from anelastic import read_model

COVER, BOTTOM, BED = 250.0, 2000.0, 0.006
model, generator = read_model("model.txt"), np.random.default_rng(1)
print("thick vp vs rho qp")
print(COVER, model.vp[0], model.vs[0], model.rho[0], model.qp[0])
for layer, thick in enumerate(np.diff([COVER, *model.tops[1:], BOTTOM])):
    count = round(2 * thick / model.vp[layer] / BED)
    for scatter in np.exp(0.015 * generator.laplace(size=count)):
        vp, vs = scatter * model.vp[layer], scatter * model.vs[layer]
        print(thick / count, vp, vs, model.rho[layer], model.qp[layer])
