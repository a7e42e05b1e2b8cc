"""The stations' t* against the weathering."""

import numpy as np

from anelastic import read_table
from findings import PROJECT, Findings
from survey import weathering

findings = Findings(
    "Surface-consistent t* under the stations",
    "Nine superbins of one survey, whose weathering adds up to 0.5 ms of t* at each end of a ray. The "
    "paper does not treat it, but it fakes a direction. A mean and a plane cannot be measured.",
    PROJECT,
)
found = read_table("stations.rsf")
rows = {name: each[np.isfinite(found["receiver"])] for name, each in found.items()}
plane, truth = (
    np.c_[np.ones(len(rows["x"])), rows["x"], rows["y"]],
    weathering(rows["x"], rows["y"]),
)
miss = rows["receiver"] - truth
miss -= plane @ np.linalg.lstsq(plane, miss)[0]
share = miss.std() / truth.std()
findings.check("receivers: rms miss over the weathering's rms", share, share < 0.5, "under 0.5")
findings.report("share within ±1σ", np.mean(np.abs(miss) < rows["receiver_err"]))
findings.figure("Fig/map.pdf", "The page of sfqmap.")
findings.save()
