"""A land gather has no known Q, but a loss that is added to it is known."""

import sys

import numpy as np

from anelastic import read_table
from findings import Findings

ADDED = (100, 50)
KNOWN = "the error of one interval of one gather is as large as the added loss"

findings = Findings(
    "Prestack Q on a land gather",
    "CMP 700 of SeismicLab (M. Sacchi): 24 traces, split spread. Each pair of its four semblance "
    "peaks is measured as recorded, and with Q 100 and Q 50 added. White noise is added last, at a "
    "fifth of what Q 50 leaves of the deepest event. Rows are means of 12 copies.",
)
for name in sys.argv[1:]:
    interval = "{} to {} ms".format(*name.split("-")[1:])
    default, paper = (
        read_table(f"{each}.rsf") for each in (name, name.replace("default", "paper"))
    )
    ours, recipe = (each["invq"].reshape(3, -1).mean(axis=1) for each in (default, paper))
    error, flags = (default[column].reshape(3, -1)[0] for column in ("invq_err", "flag"))
    findings.report(
        f"{interval}: 1/Q",
        f"{ours[0]:.3f} ± {error.mean():.3f}, {np.mean(flags > 0):.0%} flagged",
        recipe=f"{recipe[0]:.3f}",
    )
    seen, by_recipe = ((each[1:] - each[0]) * ADDED for each in (ours, recipe))
    findings.check(
        f"{interval}: share found of Q 100 and of Q 50",
        "{:.0%} and {:.0%}".format(*seen),
        (np.abs(seen - 1) <= 0.2).all(),
        "80% to 120%",
        recipe="{:.0%} and {:.0%}".format(*by_recipe),
        source="the project's target",
        known=KNOWN,
    )
findings.save()
