"""The loss that thin layers alone cause, and how much of it a modelled gather removes."""

from anelastic import read_table
from anelastic.findings import Findings

TRUTH = 1 / 60

findings = Findings(
    "Azimuthal Q: thin layers",
    "A made-up log with 600 m of 5 m beds, whose velocity swings by 4% (mild) or 8% (harsh), over a "
    "carbonate; full waveforms. The lossy gather has Q 60, and another wavelet and other offsets than "
    "the elastic one that corrects it.",
)
for name in ("mild", "harsh"):
    elastic, lossy, corrected = (
        read_table(f"{name}-{kind}-q.rsf")["invq"][0] for kind in ("elastic", "lossy", "corrected")
    )
    findings.report(f"{name}: 1/Q of thin layers alone", elastic, "depends on offset")
    findings.report(f"{name}: 1/Q with Q 60 too", lossy)
    findings.report(f"{name}: corrected; the truth is {TRUTH:.4f}", corrected)
    removed = 1 - abs(corrected - TRUTH) / abs(lossy - TRUTH)
    findings.check(f"{name}: share of the bias removed", removed, removed > 0.75, "above 0.75")
findings.figure("Fig/elastic.png", "The harsh log's elastic gather, as in the paper's Figure 11.")
findings.save()
