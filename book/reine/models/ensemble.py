"""sfqpsqi's default and the paper's recipe on full-waveform gathers of random layered models."""

import warnings

import numpy as np

from anelastic import DataWarning, LayeredModel, model_gather, psqi
from anelastic.plot.page import print_page
from findings import Findings

MODELS = 24
WAYS = {"default": {}, "recipe=paper": {"recipe": "paper"}}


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
            results[way].append((row["invq"], row["invq_err"], row["flag"]))

findings = Findings(
    "Prestack Q on random layered models",
    f"{len(truths)} intervals with Q from 20 to 150, in {MODELS} models of three to five layers. The "
    "gathers have 120 traces at 12.5 m, with converted waves and multiples, and no noise.",
)
invq, error, flag = np.transpose(list(results.values()), (2, 0, 1))
miss, score = invq / truths - 1, np.abs(invq - truths) / error
for quantity, values in (("median", np.median(miss, 1)), ("worst", np.abs(miss).max(1))):
    findings.report(f"{quantity} miss", f"{values[0]:.1%}", recipe=f"{values[1]:.1%}", key=quantity)
for quantity, which, least, most, known in (
    ("within 5%", np.abs(miss) < 0.05, 0.95, 1, "the trials miss it too, mostly near multiples"),
    ("within ±1σ", score < 1, 0.6, 0.76, "the errors allow for thin beds, which these models lack"),
    ("beyond 3σ with no flag", (score > 3) & (flag == 0), 0, 0.01, ""),
    ("flagged", flag > 0, 0, 0.05, ""),
):
    ours, recipe = which.mean(axis=1)
    findings.check(
        f"share {quantity}",
        f"{ours:.0%}",
        least <= ours <= most,
        f"{least:.0%} to {most:.0%}",
        recipe=f"{recipe:.0%}",
        source="the project's target",
        known=known,
    )
with print_page("Fig/models.pdf", 2.6) as figure:
    axes = figure.subplots()
    for way, values, bars in zip(WAYS, 100 * miss, 100 * error / truths, strict=True):
        axes.errorbar(1 / np.array(truths), values, bars, fmt="o", linewidth=0.7, label=way)
    axes.axhspan(-5, 5, color="0.9", zorder=0)
    axes.set(xlabel="True Q", ylabel="Miss in 1/Q (%)")
    axes.legend()
findings.figure("Fig/models.pdf", "Misses with one standard error; the grey band is 5% either way.")
findings.save()
