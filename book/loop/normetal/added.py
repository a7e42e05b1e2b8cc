"""How much of a known loss, added to a field VSP, sfqvsp finds."""

from anelastic import read_table
from findings import PROJECT, Findings

findings = Findings(
    "VSP Q on field data",
    "The three-component offset VSP from Normetal (Geological Survey of Canada), 102 to 577 m. "
    "Its Q is not known, so a loss is added along the first breaks, which "
    "the estimate must rise by.",
    PROJECT,
)
recorded = {name: values[0] for name, values in read_table("q.rsf").items()}
findings.check(
    "levels used, of 95", recorded["levels"], recorded["levels"] == 92, "the 92 live ones"
)
findings.report("1/Q as recorded", f"{recorded['invq']:.3f} ± {recorded['invq_err']:.3f}")
UNSURE = "the record's own error is 0.08, and a strong loss changes which levels count"
FILTERED = "the record's own error is 0.08, and the filter against swell moves the rise by 0.007"
for q, known in ((20, UNSURE), (30, UNSURE), (50, FILTERED)):
    rise = read_table(f"q{q}.rsf")["invq"][0] - recorded["invq"]
    findings.within(f"rise in 1/Q with Q {q} added", rise, 1 / q, 0.2, known=known)
rise = read_table("filtered.rsf")["invq"][0] - recorded["invq"]
findings.within(
    "rise after sfqfilter q=30, whose loss grows within the window", rise, 1 / 30, 0.2, known=UNSURE
)
findings.figure("Fig/q.pdf", "As recorded. Interference, not loss, rules the spectra.")
findings.save()
