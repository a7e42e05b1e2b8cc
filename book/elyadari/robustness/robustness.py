"""What noise, an estimated wavelet and a wrong model do to Qp and Qs."""

from dataclasses import replace

import numpy as np

from anelastic import near_surface_q, read_model, read_rsf
from anelastic.plot.page import print_page
from findings import PROJECT, Findings

truth, shot = read_model("model.txt"), read_rsf("shot.rsf")[0]
generator = np.random.default_rng(1)
noise = shot.std(axis=1, keepdims=True) * generator.standard_normal(shot.shape)
usual = {"data": shot + 0.05 * noise, "model": truth, "wavelet": "wavelet.rsf"}
gains = np.exp(0.3 * generator.standard_normal((len(shot), 1)))
signs = np.array([1, -1, 1])

cases = {
    "noise 5%": {},
    "noise 30%": {"data": shot + 0.3 * noise},
    "coupling ±30%, late shot": {"data": gains * usual["data"], "start": 0.13},
    "body waves only": {"surface": False},
    "estimated wavelet": {"wavelet": "estimated.rsf"},
    "densities ±10%": {"model": replace(truth, rho=truth.rho * (1 + 0.1 * signs))},
}
for error in (0.05, 0.1):
    factor = 1 + error * signs
    wrong = replace(truth, vp=truth.vp * factor, vs=truth.vs * factor)
    cases[f"velocities ±{error:.0%}"] = {"model": wrong}
    cases[f"velocities ±{error:.0%}, held"] = {"model": wrong, "verr": 0, "herr": 0, "graderr": 0}
    cases[f"depths +{error:.0%}"] = {"model": replace(truth, thick=truth.thick * (1 + error))}

findings = Findings(
    "Near-surface Q: noise, wavelet and model errors",
    "A three-layer shot whose true Qp, Qs are 30, 15 over 60, 30. Noise is a share of each trace's "
    "rms, and 5% unless stated; ± errors alternate in sign from layer to layer. Held velocities "
    "are taken as given, as in the paper, which finds errors under 10% tolerable.",
    PROJECT,
)
QUANTITIES = [(name, layer) for layer in (0, 1) for name in ("qp", "qs")]
true = np.array([getattr(truth, name)[layer] for name, layer in QUANTITIES])
with print_page("Fig/robustness.pdf", 3.2) as figure:
    panels = figure.subplots(1, len(QUANTITIES), sharey=True)
    for row, (label, change) in enumerate(cases.items()):
        result = near_surface_q(
            **usual | change, dt=0.004, offset=5 * np.arange(1, 49), sz=1, fref=25
        )
        q, errors, flags = (
            np.array([result[name + suffix][layer] for name, layer in QUANTITIES])
            for suffix in ("", "_err", "_flag")
        )
        text = ", ".join(
            f"{value:.1f} ± {error:.2g}" for value, error in zip(q, errors, strict=True)
        )
        is_near = np.abs(q - true) < np.maximum(3 * errors, 0.1 * true)
        # Only a model that is held at wrong values may be answered with a flag alone.
        is_held = label.endswith("held")
        is_honest = is_near | (flags > 0) if is_held else is_near & (flags == 0).any()
        ours = f"{text}; flag {np.bitwise_or.reduce(flags)}"
        findings.check(
            label,
            ours,
            is_honest.all(),
            "within 3σ or 10%, " + ("or flagged" if is_held else "and not all flagged"),
        )
        for axes, value, error, flag in zip(panels, q, errors, flags, strict=True):
            axes.errorbar(value, row, xerr=error, fmt="o", color="C3" if flag else "C0")
    for axes, (name, layer), value in zip(panels, QUANTITIES, true, strict=True):
        axes.axvline(value, color="black", linewidth=0.8)
        axes.set(xlabel=f"{name.title()}, layer {layer + 1}", xlim=(0, 2 * value))
    panels[0].set_yticks(range(len(cases)), list(cases))
    panels[0].invert_yaxis()
findings.figure("Fig/robustness.pdf", "Estimates with their errors; red ones are flagged.")
findings.save()
