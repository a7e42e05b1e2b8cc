"""The paper's VTI experiment: its Figures 6 and 7, and its 100 realisations of noise."""

import runpy

import numpy as np

from anelastic import read_rsf, read_table, strip_q
from anelastic.plot.page import page
from findings import Findings

DT, SNR, WINDOW, COPIES = 0.004, 2.5, 128, 100
PULSE = 0.08  # s either way
AS0, SIGMAQ = 0.025, -0.78
exact = runpy.run_path("../exact.py")

findings = Findings(
    "Layer stripping: the VTI model of Table 1",
    "Reflectivity gathers of 640 traces on the sea bed, out to 4 km, with times from sfqpick. The "
    "paper gives neither its spread nor its measure of noise. Here the signal-to-noise ratio is an "
    "event's rms in the paper's window of 128 samples over that of the white noise around it "
    "on each component.",
)
ss, fit = read_table("ss.rsf"), {name: each[0] for name, each in read_table("fit.rsf").items()}
recipe = {name: each[0] for name, each in read_table("fit-paper.rsf").items()}
traced = exact["interval_time"](ss["offset"], 0, 1)
miss = 1000 * np.abs(ss["time"] - traced).max()
findings.check(
    "largest miss of the interval SS time, ms", miss, miss < 1000 * DT, "below a sample, 4"
)
findings.within("A_S0", fit["as0"], AS0, 0.02, "0.025 ± 0.0001", recipe=recipe["as0"])
findings.check(
    "σQ",
    fit["sigmaq"],
    abs(fit["sigmaq"] - SIGMAQ) < 0.2,
    "−0.78 ± 0.2",
    "−0.72 ± 0.20",
    recipe=recipe["sigmaq"],
)
findings.report(
    "σQ of the exact attenuation over these angles", exact["sigmaq"](fit["angle"], 0, 1)
)
misses = 100 * exact["row_misses"](read_table("q.rsf"), 0, 1)
findings.report("miss of 1/Q in the last row, nearest the critical angle, %", misses[-1])
findings.within("A_P0", fit["ap0"], 0.005, 0.02)
findings.report("δQ, for a true 0.1", f"{fit['deltaq']:.2f} ± {fit['deltaq_err']:.2f}")
with page("Fig/times.png", size=(6, 4.5)) as figure:
    axes = figure.subplots()
    axes.plot(ss["offset"], traced, color="grey", label="ray tracing")
    axes.plot(ss["offset"], ss["time"], "o", label="PP + PS = SS")
    axes.set(xlabel="Offset in the target (m)", ylabel="Interval SS time (s)")
    axes.legend()

times = {name: read_rsf(f"{name}.rsf")[0].ravel() for name in ("pptop", "ppbot", "pstop", "psbot")}
record = np.array([read_rsf(f"{comp}.rsf")[0] for comp in "zr"])
apart = np.abs(DT * np.arange(record.shape[2]) - np.array(list(times.values()))[..., None])
# The pulse alone counts as signal, and not its neighbours in so long a window.
energies = np.array([(record[:, each < PULSE].astype(float) ** 2).sum() for each in apart])
levels = (np.sqrt(energies / (record.shape[1] * WINDOW)) / SNR)[apart.argmin(axis=0)]
generator, results, offsets = np.random.default_rng(1), [], 6.25 * np.arange(1, record.shape[1] + 1)
for _ in range(COPIES):
    noisy = record + levels.astype(np.float32) * generator.standard_normal(record.shape, np.float32)
    results.append(strip_q(*noisy, dt=DT, offset=offsets, vector=True, thick=1000, **times))
as0, sigmaq, errors = (
    np.array([each.fit[name] for each in results]) for name in ("as0", "sigmaq", "sigmaq_err")
)
mean = as0.mean()
findings.check("noisy: mean A_S0", mean, abs(mean - AS0) <= 4e-4, "0.025 ± 0.0004", 0.0246)
findings.report("noisy: standard deviation of A_S0", as0.std(), 0.0002)
mean = sigmaq.mean()
findings.as_near_as_paper("noisy: mean σQ", mean, SIGMAQ, -0.6)
findings.check(
    "noisy: standard deviation of σQ", sigmaq.std(), sigmaq.std() <= 0.3, "at most 0.30", 0.3
)
findings.report("noisy: median stated error of σQ", np.median(errors))
noisy_misses = 100 * np.array([exact["row_misses"](each.rows, 0, 1) for each in results])
for name, rows in (("first", slice(4)), ("last", slice(-4, None))):
    each = noisy_misses[:, rows].mean(axis=1)
    findings.report(
        f"noisy: mean miss of 1/Q in the {name} four rows, %",
        f"{each.mean():.2f} ± {each.std() / np.sqrt(COPIES):.2f}; {misses[rows].mean():.2f} without noise",
    )
with page("Fig/noise.png", size=(6, 4.5)) as figure:
    axes = figure.subplots()
    axes.plot(as0, sigmaq, ".", label="realisations")
    axes.errorbar(0.0246, -0.6, 0.3, 2e-4, fmt="s", label="the paper")
    axes.plot(AS0, SIGMAQ, "k+", markersize=12, label="Table 1")
    axes.set(xlabel="A_S0", ylabel="σQ")
    axes.legend()

findings.figure("Fig/q.png", "The page that sfqstrip draws.")
findings.figure("Fig/times.png", "Interval SS times.")
findings.figure("Fig/noise.png", "The fit on each realisation of noise.")
findings.save()
