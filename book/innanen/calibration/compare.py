"""Whether the errors and the cycles of sfqdisp hold over noisy copies of one trace."""

import warnings

import numpy as np

from anelastic import DataWarning, Flag, dispersion, read_rsf
from anelastic.plot.page import print_page, show_misses
from findings import PROJECT, Findings

INVQ, COPIES = 1 / 30, 150
GAMMA = np.arctan(INVQ) / np.pi
CASES = {
    "noise 0.3": (0.3, {}),
    "noise 1.5": (1.5, {}),
    "60–90 Hz": (0.5, {"fmin": 60, "fmax": 90}),
}
KNOWN = {
    ("noise 0.3", "vgroup"): "the errors allow for relaxations, which constant Q lacks",
    ("60–90 Hz", "vphase"): "the whole cycles are flagged as in doubt, and the error spans them",
    ("60–90 Hz", "vgroup"): "exact in mid-band and wide at its ends, probably by the same doubt",
}

warnings.simplefilter("ignore", DataWarning)
trace = read_rsf("record.rsf")[0].ravel()
findings = Findings(
    "The errors of one trace",
    f"{COPIES} noisy copies of one trace: 8–120 Hz in 6 s, 500 m, Q 30, with harmonics and a "
    "reflection. Noise is given over the trace's root mean square.",
    PROJECT,
)
generator = np.random.default_rng(1)
with print_page("Fig/errors.pdf", height=2.6) as figure:
    misses = {}
    for label, (level, band) in CASES.items():
        noises = level * trace.std() * generator.standard_normal((COPIES, len(trace)))
        results = [
            dispersion(trace + each, "pilot.rsf", dist=500, dt=0.002, **band) for each in noises
        ]
        fit = {name: np.array([each.fit[name] for each in results]) for name in results[0].fit}
        curves = {
            name: np.vstack([each.curves[name] for each in results]) for name in results[0].curves
        }
        velocity = 2000 * (curves["freq"] / 100) ** GAMMA
        truths = {
            "invq": INVQ,
            "invq_amp": INVQ,
            "vphase": velocity,
            "vgroup": velocity / (1 - GAMMA),
        }
        columns = fit | curves
        for name, truth in truths.items():
            scores = (columns[name] - truth) / columns[f"{name}_err"]
            held = np.mean(np.abs(scores[np.isfinite(scores)]) < 1)
            findings.check(
                f"{label}: {name} within ±1σ",
                held,
                0.58 <= held <= 0.8,
                "0.58 to 0.8",
                known=KNOWN.get((label, name), ""),
            )
        in_doubt = fit["flag"] & Flag.CYCLES_IN_DOUBT > 0
        slips = np.nanmedian(
            500 * curves["freq"] * np.abs(1 / curves["vphase"] - 1 / velocity), axis=1
        )
        missed = np.sum((slips > 0.2) & ~in_doubt)
        findings.report(f"{label}: cycles in doubt", in_doubt.mean())
        findings.check(f"{label}: wrong cycles with no flag", missed, missed == 0, "0")
        rejected = np.mean(fit["pvalue"] < 0.01)
        findings.check(f"{label}: constant Q rejected", rejected, rejected < 0.04, "below 0.04")
        scores = (fit["invq"] - INVQ) / fit["invq_err"]
        misses[label] = scores
    show_misses(figure.subplots(), misses)
findings.figure("Fig/errors.pdf", "Misses of the dispersion's 1/Q, in units of its stated error.")
findings.save()
