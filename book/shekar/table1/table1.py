"""The paper's VTI experiment: its Figures 5–7, and its 100 realisations of noise."""

import sys

import numpy as np

sys.path.append("..")
import exact
from drawing import fit_row, show_attenuation, show_component, show_times

from anelastic import read_rsf, strip_q
from anelastic.methods.strip.anisotropy import AngleOptions, angles
from anelastic.plot.page import print_page
from findings import MODEL, PAPER, Findings

DT, SNR, WINDOW, COPIES = 0.004, 2.5, 128, 100
PULSE = 0.08  # s either way
AS0, SIGMAQ, PLANE = 0.025, -0.78, (0, 1)
OWN_ERROR = "the paper's own error"


def plain_fit(rows):
    """Equation 19 by least squares, as in the paper. sfqaniso withholds so uncertain a σQ."""
    shape = np.sin(np.radians(2 * angles(rows, "", exact.THICK, AngleOptions()))) ** 2 / 4
    kept = np.isfinite(shape + rows["invq"])
    if not kept.any():
        return np.full(3, np.nan)
    (slope, vertical), covariance = np.polyfit(shape[kept], rows["invq"][kept] / 2, 1, cov=True)
    return vertical, slope / vertical, np.sqrt(covariance[0, 0]) / vertical


def noisy_fits():
    """A_S0, σQ and its error, each by our default and by the recipe, on every copy."""
    times = {
        name: read_rsf(f"{name}.rsf")[0].ravel() for name in ("pptop", "ppbot", "pstop", "psbot")
    }
    record = np.array([read_rsf(f"{comp}.rsf")[0] for comp in "zr"])
    apart = np.abs(DT * np.arange(record.shape[2]) - np.array(list(times.values()))[..., None])
    # The pulse alone counts as signal, and not its neighbours in so long a window.
    energies = np.array([(record[:, each < PULSE].astype(float) ** 2).sum() for each in apart])
    levels = (np.sqrt(energies / (record.shape[1] * WINDOW)) / SNR)[apart.argmin(axis=0)]
    given = {"dt": DT, "offset": 6.25 * np.arange(1, 641), "vector": True, "thick": 1000, **times}
    generator, fits = np.random.default_rng(1), []
    for _ in range(COPIES):
        noisy = record + levels.astype(np.float32) * generator.standard_normal(
            record.shape, np.float32
        )
        ours, recipe = (strip_q(*noisy, **given, recipe=each) for each in ("default", "paper"))
        fits.append(
            [[ours.fit[name] for name in ("as0", "sigmaq", "sigmaq_err")], plain_fit(recipe.rows)]
        )
    return np.transpose(fits)


findings = Findings(
    "Shekar and Tsvankin, Table 1 and Figures 5–7: the VTI model",
    "Reflectivity gathers of 640 traces on the sea bed, out to 4 km, with times from sfqpick. The "
    "paper gives neither its spread nor its measure of noise. Here the signal-to-noise ratio is an "
    "event's rms in the paper's window of 128 samples over that of the white noise around it "
    "on each component.",
    MODEL,
)
fit, recipe = fit_row("default-fit"), fit_row("paper-fit")
as0, sigmaq, errors = noisy_fits()
with print_page("Fig/gathers.pdf", 3) as figure:
    left, right = figure.subplots(1, 2, sharey=True)
    show_component(left, "z", "ppbot", "Vertical")
    show_component(right, "r", "psbot", "Radial")
with print_page("Fig/results.pdf", 2.5) as figure:
    left, middle, right = figure.subplots(1, 3)
    miss = show_times(left, "ss", PLANE)
    show_attenuation(middle, {"default": ("default", fit), "recipe": ("paper", recipe)}, PLANE)
    right.plot(1000 * as0.T, sigmaq.T, ".", markersize=2)
    right.errorbar(24.6, -0.6, 0.3, 0.2, fmt="s", label="the paper")
    right.plot(1000 * AS0, SIGMAQ, "k+", markersize=10, label="Table 1")
    right.set(xlabel="A at the vertical × 1000", ylabel="σQ")
    for axes, title in ((left, "Times"), (middle, "Attenuation"), (right, "In noise")):
        axes.set_title(title)
        axes.legend()

findings.check(
    "largest miss of the interval SS time, ms",
    miss,
    miss < 1000 * DT,
    "below a sample, 4",
    "practically none",
    item="Figure 6",
)
findings.within("A_S0", fit["as0"], AS0, 0.02, "0.025 ± 0.0001", recipe=recipe["as0"], key="as0")
is_near = abs(fit["sigmaq"] - SIGMAQ) < 0.2
findings.check(
    "σQ",
    fit["sigmaq"],
    is_near,
    "−0.78 ± 0.2",
    "−0.72 ± 0.20",
    recipe=recipe["sigmaq"],
    source=OWN_ERROR,
    key="sigma",
)
findings.report("largest phase angle, °", fit["angle"], "below 32", recipe=recipe["angle"])
findings.report(
    "σQ of the exact attenuation over our angles", exact.sigmaq(fit["angle"], *PLANE), key="exact"
)
findings.within("A_P0", fit["ap0"], 0.005, 0.02, recipe=recipe["ap0"])
findings.report("δQ, for a true 0.1", f"{fit['deltaq']:.2f} ± {fit['deltaq_err']:.2f}")

findings.as_near_as_paper("noisy: mean A_S0", as0[0].mean(), AS0, 0.0246, recipe=np.nanmean(as0[1]))
findings.report("noisy: standard deviation of A_S0", as0[0].std(), 0.0002, recipe=np.nanstd(as0[1]))
findings.as_near_as_paper(
    "noisy: mean σQ", sigmaq[0].mean(), SIGMAQ, -0.6, recipe=np.nanmean(sigmaq[1]), key="noisy"
)
scatter = sigmaq[0].std()
findings.check(
    "noisy: standard deviation of σQ",
    scatter,
    scatter <= 0.3,
    "at most 0.30",
    0.3,
    recipe=np.nanstd(sigmaq[1]),
    source=PAPER,
)
findings.report(
    "noisy: median stated error of σQ", np.median(errors[0]), recipe=np.nanmedian(errors[1])
)
findings.report(
    "noisy: copies measured", np.isfinite(as0[0]).sum(), COPIES, recipe=np.isfinite(as0[1]).sum()
)
findings.figure("Fig/gathers.pdf", "Figure 5. Arrows mark the reflections from the target's base.")
findings.figure("Fig/results.pdf", "Figures 6 and 7, and the fit to each noisy copy.")
findings.save()
