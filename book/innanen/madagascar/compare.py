"""The estimates against the Q and the velocity on the command line."""

import sys

from anelastic import read_table
from findings import MODEL, Findings

q, speed = map(float, sys.argv[1:])
fit, recipe = read_table("fit.rsf"), read_table("recipe.rsf")["q"][0]
findings = Findings(
    "A record made by Madagascar's programs",
    "8–100 Hz in 4 s, 8 receivers from 300 to 1000 m, with noise. sfmath makes the sweep and applies "
    "Kjartansson's law, so the record owes nothing to our modeller.",
    MODEL,
)
findings.within("Q from the dispersion", fit["q"][0], q, 0.05, recipe=recipe, key="q")
findings.within("Q from the amplitudes", fit["q_amp"][0], q, 0.05, key="amplitudes")
findings.within("velocity at 100 Hz, m/s", fit["vref"][0], speed, 0.001)
findings.save()
