"""The paper's Figures 11 and 12, and how much of that loss a modelled gather removes."""

import numpy as np

from anelastic import Flag, read_table
from anelastic.plot.page import print_page
from findings import PROJECT, Findings
from panels import show_gather
from ratios import losses_in

TRUTH = 1 / 60

findings = Findings(
    "Vasconcelos and Jenner, Figures 11 and 12: thin layers",
    "A made-up log with 600 m of 5 m beds, whose velocity swings by 4% (mild) or 8% (harsh), over a "
    "carbonate; full waveforms. The lossy gather has Q 60, and another wavelet and other offsets than "
    "the elastic one that corrects it.",
    PROJECT,
)
for name in ("mild", "harsh"):
    for kind, label, paper in (
        ("elastic", "1/Q of thin layers alone", "depends on offset"),
        ("lossy", "1/Q with Q 60 too", ""),
    ):
        ours, recipe = (read_table(f"{name}-{kind}-{each}.rsf") for each in ("q", "recipe"))
        text = f"{ours['invq'][0]:.3f} ± {ours['invq_err'][0]:.3f}"
        findings.report(f"{name}: {label}", text, paper, recipe=recipe["invq"][0])
    flag, corrected = int(ours["flag"][0]), read_table(f"{name}-corrected-q.rsf")
    findings.check(f"{name}: its flag", flag, bool(flag & Flag.INTERFERENCE), "has 256")
    findings.check(
        f"{name}: corrected",
        f"{corrected['invq'][0]:.3f} ± {corrected['invq_err'][0]:.3f}",
        abs(corrected["invq"][0] - TRUTH) < 0.012,
        f"{TRUTH:.4f} ± 0.012",
        known="the two gathers' interference does not cancel; the error admits it, and it is flagged",
    )

losses = losses_in("ratios.rsf")
shown = np.searchsorted(losses.offsets, [10, 260, 510, 760])
labels = [f"{each:.0f} m" for each in losses.offsets[shown]]
with print_page("Fig/layers.pdf", 2.5) as figure:
    left, middle, right = figure.subplots(1, 3)
    show_gather(left, "harsh-elastic.rsf", 0.3, 0.9)
    power = losses.signal * np.exp(2 * losses.log_ratios[shown])
    middle.plot(losses.frequencies, power.T / power.max(axis=1), label=labels)
    middle.set(title="Spectra", xlabel="Frequency (Hz)", ylabel="Power over its peak")
    right.plot(
        losses.frequencies, (losses.log_ratios[shown] - losses.log_ratios[shown[0]]).T, label=labels
    )
    right.set(title="Ratios", xlabel="Frequency (Hz)", ylabel="ln ratio")
    middle.legend()
findings.figure("Fig/layers.pdf", "The harsh log without intrinsic loss: its ratios are not flat.")
findings.save()
