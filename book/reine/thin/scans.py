"""Reine's Figures 4 to 6 and 12: band scans of both inversions, and the intercepts, in thin layers."""

import sys

import numpy as np

from anelastic import read_model, read_table
from anelastic.physics.moveout import Moveout
from anelastic.plot.page import print_page
from findings import Findings
from panels import show_gather, show_model
from ratios import show_surface, surfaces_in
from thinlayers import log_partition, scattering_invq

INTRINSIC, TOP, BASE = 0.02, 61, 154
METHODS = {"simultaneous": "Simultaneous", "qvo": "Two-step"}


def scan_of(method, seed, column="invq"):
    """The paper's lowest frequency stops at 110 Hz."""
    return read_table(f"{method}{seed}.rsf")[column].reshape(14, 14)[:, :12]


def summary(values):
    return f"{np.median(values):.4f} ({values.min():.4f} to {values.max():.4f})"


def rms(misses):
    return np.sqrt(np.mean(np.square(misses))).round(4)


seeds = sys.argv[2:]
models = [read_model(f"log{seed}.txt") for seed in seeds]
inside, band = slice(TOP, BASE), np.linspace(0, 220, 45)
expected = INTRINSIC + np.mean(
    [scattering_invq(m.thick[inside], m.vp[inside], m.rho[inside], band).max() for m in models]
)
lows, highs = (scan_of("qvo", 1, name) for name in ("fmin", "fmax"))
scans = np.array([[scan_of(method, seed) for seed in seeds] for method in METHODS])
one, two = np.nanmedian(scans, axis=(2, 3))
spreads = np.median(np.ptp(np.nanpercentile(scans, [25, 75], axis=(2, 3)), axis=0), axis=1)
smooth, *defaults = (read_table(f"q{seed}.rsf") for seed in ["0", *seeds])
default, error, flag = (
    np.array([each[name][0] for each in defaults]) for name in ("invq", "invq_err", "flag")
)

findings = Findings(
    "Reine et al., Figures 4–6 and 12: thin layers",
    f"The paper's log is not public. These are {len(seeds)} random logs with its times, scattering "
    "and intrinsic 1/Q of 0.02. The recipe's value for a log is the median over the paper's bands; "
    "rows give the median and the range over the logs.",
)
six = {"item": "Figure 6"}
findings.report(
    "largest effective 1/Q by localisation", f"{expected:.4f}", 0.022, key="expected", **six
)
findings.check(
    "simultaneous 1/Q",
    summary(default),
    abs(np.median(default) - 0.022) <= 0.001,
    "our median is 0.022 ± 0.001",
    0.021,
    recipe=summary(one),
    source="the paper's own error",
    key="one",
    **six,
    known="interference moves each log's value by ten times the target",
)
findings.check(
    "the recipe's simultaneous 1/Q",
    "",
    abs(np.median(one) - 0.022) <= 0.001,
    "0.022 ± 0.001",
    0.021,
    recipe=f"{np.median(one):.4f}",
    source="the paper's own error",
    known="interference moves each log's value by ten times the target, and the window lowers all",
    **six,
)
findings.report(
    "simultaneous 1/Q without thin layers, for 0.02",
    f"{smooth['invq'][0]:.4f}",
    recipe=f"{np.nanmedian(scan_of('simultaneous', 0)):.4f}",
    key="smooth",
    **six,
)
findings.report("two-step 1/Q", "", 0.032, recipe=summary(two), key="two", **six)
findings.report(
    "simultaneous rms miss of 0.022",
    rms(default - 0.022),
    0.001,
    recipe=rms(one - 0.022),
    key="rms",
    **six,
)
findings.check(
    "two-step rms miss of 0.022",
    "",
    rms(two - 0.022) > rms(one - 0.022),
    "above the simultaneous",
    0.01,
    recipe=rms(two - 0.022),
    source="the paper",
    key="rms-two",
    **six,
)
findings.check(
    "range of the middle half of the bands, simultaneous and two-step",
    "",
    spreads[0] < spreads[1],
    "the first is smaller",
    "more uniform",
    recipe=f"{spreads[0]:.4f} and {spreads[1]:.4f}",
    source="the paper",
    key="spread",
    **six,
)
findings.report("our stated error", summary(error), key="error", **six)
confident = np.count_nonzero((flag == 0) & (np.abs(default - 0.022) > 3 * error))
findings.check(
    "logs that we miss by over 3σ with no flag",
    f"{confident} ({np.count_nonzero(flag)} flagged)",
    confident == 0,
    "none",
    source="the project's limit of 1%",
    key="confident",
    **six,
)

ava = read_table("ava.rsf")
theory = log_partition(models[0], ava["p"], TOP, BASE)
intercepts = ava["intercept"] - ava["intercept"][0] + theory[0]
findings.report("range of ln P", np.ptp(theory).round(2), item="Figure 12", key="range")
findings.report(
    "rms misfit of the intercepts",
    "",
    "good agreement",
    recipe=rms(intercepts - theory),
    item="Figure 12",
    key="misfit",
)

with print_page("Fig/gather.pdf", 2.6) as figure:
    left, middle, right = figure.subplots(1, 3, width_ratios=(2, 3, 3))
    show_model(left, models[0])
    show_gather(middle, "taup1.rsf", 0.03, 0.4)
    (surface,) = surfaces_in("surface1.rsf")
    for layer in (TOP, BASE):
        tau = Moveout.from_model(models[0], layer).intercept_time(surface.positions)
        middle.plot(1e3 * surface.positions, tau, "--", color="C1", linewidth=0.8)
    image = show_surface(right, surface, surface.log_ratio, "Surface", vmin=-5, vmax=2)
    figure.colorbar(image, label="Log spectral ratio")
with print_page("Fig/scans.pdf", 2.4) as figure:
    *panels, last = figure.subplots(1, 3)
    for axes, scan, title in zip(panels, scans[:, 0], METHODS.values(), strict=True):
        image = axes.pcolormesh(
            lows, highs, scan, vmin=-0.008, vmax=0.052, cmap="RdBu_r", rasterized=True
        )
        axes.set(title=title, xlabel="Lowest frequency (Hz)", facecolor="0.6")
    panels[0].set(ylabel="Highest frequency (Hz)")
    figure.colorbar(image, label="1/Q", extend="both")
    places = np.arange(1, len(seeds) + 1)
    last.axhline(0.022, color="black", linewidth=0.6)
    last.plot(places - 0.2, one, "o", label="simultaneous")
    last.plot(places, two, "s", label="two-step")
    last.errorbar(places + 0.2, default, error, fmt="^", label="default ± 1σ")
    last.set(title="Each log", xlabel="Log", ylabel="1/Q", xticks=places)
    figure.legend(loc="outside lower right", ncols=3)
with print_page("Fig/intercepts.pdf", 2.2, 3.6) as figure:
    axes = figure.subplots()
    axes.plot(1e3 * ava["p"], intercepts, label="recipe=paper")
    axes.plot(1e3 * ava["p"], theory, "k--", label="equation 19")
    axes.set(xlabel="Slowness (ms/m)", ylabel="ln P")
    axes.legend()
findings.figure("Fig/gather.pdf", "The first log, its plane waves and their log spectral ratio.")
findings.figure(
    "Fig/scans.pdf", "1/Q for each band in the first log (white is 0.022), and for each log."
)
findings.figure("Fig/intercepts.pdf", "The intercepts in the first log.")
findings.save()
