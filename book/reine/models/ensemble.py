"""sfqpsqi's defaults on full-waveform gathers of random layered models."""

import warnings

import numpy as np

from anelastic import DataWarning, LayeredModel, model_gather, psqi
from anelastic.findings import Findings
from anelastic.plot.page import page

MODELS = 24
WAYS = {"defaults": {}, "contrast=n": {"contrast": False}, "domain=tx": {"domain": "tx"}}


def random_model(generator: np.random.Generator) -> LayeredModel:
    count = generator.integers(3, 6)
    vp = generator.uniform(1700, 2100) * np.cumprod(
        np.r_[1, generator.uniform(1.12, 1.28, count - 1)]
    )
    qp = np.r_[
        generator.uniform(60, 130), np.exp(generator.uniform(np.log(20), np.log(150), count - 1))
    ]
    rho = 2000 + np.cumsum(np.r_[0, generator.uniform(60, 220, count - 1)])
    return LayeredModel(
        generator.uniform(280, 550, count),
        vp,
        vp / generator.uniform(1.75, 2.05, count),
        rho,
        qp,
        0.6 * qp,
    )


warnings.simplefilter("ignore", DataWarning)
generator, truths, results = np.random.default_rng(1), [], {way: [] for way in WAYS}
for _ in range(MODELS):
    model = random_model(generator)
    gather = model_gather(model, 12.5 * np.arange(1, 121), sz=10, nt=900, dt=0.002, fmax=125)
    for layer in range(2, len(model)):
        truths.append(1 / model.qp[layer - 1])
        for way, options in WAYS.items():
            row = psqi(gather, model=model, layers=(layer,), **options)
            results[way].append((row["invq"], row["invq_err"]))

findings = Findings(
    "Prestack Q on random layered models",
    f"{len(truths)} intervals with Q from 20 to 150, in {MODELS} models of three to five layers. The "
    "gathers have 120 traces at 12.5 m, with converted waves and multiples, and no noise.",
)
with page("Fig/models.png", size=(8, 4.5)) as figure:
    axes = figure.subplots()
    for way, found in results.items():
        invq, error = np.transpose(found)
        miss = invq / truths - 1
        close, held = np.mean(np.abs(miss) < 0.05), np.mean(np.abs(invq - truths) < error)
        findings.report(f"{way}: median miss (%)", 100 * np.median(np.abs(miss)))
        findings.report(f"{way}: worst miss (%)", 100 * np.abs(miss).max())
        if way == "defaults":
            findings.check(f"{way}: share within 5%", close, close >= 0.85, "0.85 or more")
            findings.check(f"{way}: share within ±1σ", held, 0.58 <= held <= 0.8, "0.58 to 0.80")
        else:
            findings.report(f"{way}: share within 5%", close)
            findings.report(f"{way}: share within ±1σ", held)
        if way != "domain=tx":
            axes.errorbar(
                1 / np.array(truths),
                100 * miss,
                100 * error / truths,
                fmt="o",
                markersize=4,
                linewidth=0.7,
                label=way,
            )
    axes.axhspan(-5, 5, color="0.9", zorder=0)
    axes.set(xlabel="True Q", ylabel="Miss in 1/Q (%)")
    axes.legend()
findings.figure("Fig/models.png", "Misses with and without the correction for Q contrasts.")
findings.save()
