"""Both recipes with the velocities that Madagascar picked, against the model's Q."""

from anelastic import read_model, read_table
from findings import Findings

truth = 1 / read_model("../../start/demo/model.txt").qp[1]
ours, recipe = (read_table(f"{name}.rsf") for name in ("default", "paper"))

findings = Findings(
    "Prestack Q with velocities from sfvscan and sfpick",
    "The demo's gather, with noise from sfnoise. The recipe takes the picks as they are; our "
    "default refines them.",
)
findings.report("v2 (m/s)", ours["v2"][0], recipe=recipe["v2"][0])
findings.within(
    "1/Q",
    ours["invq"][0],
    truth,
    0.03,
    recipe=recipe["invq"][0],
    source="the project's target",
    key="invq",
)
findings.save()
