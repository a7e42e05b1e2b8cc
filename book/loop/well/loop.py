"""Surface Q beside VSP Q on one model, and the section compensated with the latter."""

import numpy as np

from anelastic import read_rsf, read_table
from anelastic.plot.page import print_page
from findings import MODEL, Findings

TRUTH, DT = 1 / 40, 0.002
SHOWN = slice(70, 270)  # from after the direct wave

findings = Findings(
    "The whole loop on a real log",
    "Well P-135 in 8 m blocks with Q 40, under an overburden with Q 80 and above a slower "
    "half-space; these two are ours, and give the reflections. The full wavefield is modelled at "
    "the surface and in the well. A plane-wave section is compensated with the VSP's intrinsic Q.",
    MODEL,
)
vsp = {name: values[1] for name, values in read_table("vspq.rsf").items()}
surface = {name: values[0] for name, values in read_table("surfaceq.rsf").items()}
for name, row in (("VSP", vsp), ("surface", surface)):
    findings.report(f"{name} 1/Q", f"{row['invq']:.4f} ± {row['invq_err']:.4f}")
apart = abs(vsp["invq"] - surface["invq"]) / np.hypot(vsp["invq_err"], surface["invq_err"])
findings.check("their difference, in joint errors", apart, apart < 2, "below 2")
findings.report("VSP 1/Q from layering alone", vsp["invq_scattering"])
findings.within("VSP intrinsic 1/Q", vsp["invq_intrinsic"], TRUTH, 0.1)

sections = {
    name: read_rsf(f"{name}.rsf")[0][:, SHOWN] for name in ("lossy", "compensated", "lossless")
}
lossless = sections["lossless"]
times = DT * np.arange(SHOWN.start, SHOWN.stop)
misfits = {
    name: np.linalg.norm(each - lossless) / np.linalg.norm(lossless)
    for name, each in sections.items()
}
findings.report("lossy section's misfit to the lossless one", misfits["lossy"])
findings.check(
    "compensated section's misfit",
    misfits["compensated"],
    misfits["compensated"] < 0.1,
    "below 0.1",
)

with print_page("Fig/sections.pdf", 3.7) as figure:
    *panels, overlay = figure.subplots(1, 4, sharey=True)
    clip = 0.3 * np.abs(lossless).max()
    for axes, (name, traces) in zip(panels, sections.items(), strict=True):
        slowness = 3e-3 * np.arange(len(traces))
        axes.pcolormesh(slowness, times, traces.T, cmap="gray_r", vmin=-clip, vmax=clip)
        axes.set(title=name.capitalize(), xlabel="Slowness (s/km)")
        overlay.plot(
            traces[0], times, "k--" if name == "lossless" else "-", linewidth=1, label=name
        )
    panels[0].set(ylabel="Intercept time (s)", ylim=times[[-1, 0]])
    overlay.set(title="At normal incidence", xticks=[])
    overlay.legend()
findings.figure("Fig/vsp.pdf", "Q from the VSP.")
findings.figure("Fig/surface.pdf", "Q from the surface gather.")
findings.figure(
    "Fig/sections.pdf", "The compensated section beside the lossless one, at one scale."
)
findings.save()
