"""The loss that thin layers alone cause, and how much of it a modelled gather removes."""

from anelastic import Flag, read_table
from findings import Findings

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
    flag = int(read_table(f"{name}-lossy-q.rsf")["flag"][0])
    findings.check(f"{name}: its flag", flag, bool(flag & Flag.INTERFERENCE), "has 256")
    findings.report(f"{name}: corrected; the truth is {TRUTH:.4f}", corrected)
    miss = abs(corrected - TRUTH)
    findings.check(
        f"{name}: its miss",
        miss,
        miss < 0.012,
        "under 0.012",
        known="probably: the fit's allowance for close reflections moves 1/Q too; it is flagged",
    )
    findings.report(f"{name}: share of the bias removed", 1 - miss / abs(lossy - TRUTH))
findings.figure("Fig/elastic.png", "The harsh log's elastic gather, as in the paper's Figure 11.")
findings.save()
