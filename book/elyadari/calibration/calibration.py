"""Whether the error bars of sfqnear hold over noisy shots with wrong starting models."""

from dataclasses import replace

import numpy as np

from anelastic import LayeredModel, model_gather, near_surface_q
from anelastic.plot.page import print_page
from findings import PROJECT, Findings

COPIES = 30
SOURCE = {"wavelet": "wavelet.rsf", "sz": 1, "fref": 25}

truth = LayeredModel([8, 0], [600, 1300], [280, 650], [1800, 2050], qp=[28, 60], qs=[14, 32])
shot = model_gather(truth, 6 * np.arange(1, 33), source="force", free=True, nt=220, **SOURCE)
generator = np.random.default_rng(1)
scores = []
for _ in range(COPIES):
    noise = 0.2 * shot.traces.std(axis=1, keepdims=True) * generator.normal(size=shot.traces.shape)
    gains = generator.lognormal(0, 0.1, (len(noise), 1))
    wrong = {
        name: getattr(truth, name) * generator.lognormal(0, 0.05, len(truth))
        for name in ("thick", "vp", "vs", "rho")
    }
    recorded = replace(shot, traces=gains * (shot.traces + noise))
    result = near_surface_q(recorded, replace(truth, **wrong), **SOURCE)
    misses = [
        (result[f"inv{q}"] - 1 / getattr(truth, q)) / result[f"inv{q}_err"] for q in ("qp", "qs")
    ]
    scores.append(np.ravel(misses))

findings = Findings(
    "Near-surface Q: do the error bars hold?",
    f"{COPIES} shots over one layer and a half-space, each with its own noise (20% of each trace's "
    "rms), coupling (10%) and errors in velocities, densities and thickness (5%).",
    PROJECT,
)
held = np.mean(np.abs(scores) < 1)
findings.check("share within ±1σ", held, 0.58 <= held <= 0.8, "0.58 to 0.80")
findings.report("share within ±2σ", np.mean(np.abs(scores) < 2))
names = ("1/Qp, layer", "1/Qp, half-space", "1/Qs, layer", "1/Qs, half-space")
with print_page("Fig/errors.pdf", 2.6, 4.5) as figure:
    axes = figure.subplots()
    for name, each in zip(names, np.transpose(scores), strict=True):
        findings.report(
            f"{name}: mean and rms miss, in σ",
            f"{each.mean():.2f}, {np.sqrt(np.mean(each**2)):.2f}",
        )
    axes.hist(np.array(scores), np.linspace(-4, 4, 17), density=True, stacked=True, label=names)
    z = np.linspace(-4, 4)
    axes.plot(z, np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), "k--", label="unit normal")
    axes.set(xlabel="(estimate − truth) / stated error", ylabel="Density")
    axes.legend()
findings.figure("Fig/errors.pdf", "Misses, in units of the stated error.")
findings.save()
