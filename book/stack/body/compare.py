"""The layers' 1/Q and the body's loss, from sfqpost and from Madagascar's centroid shift."""

import sys

import numpy as np

from anelastic import read_rsf, read_table
from anelastic.plot.page import print_page
from findings import Findings

EDGES, BODY = np.array([0.3, 0.9, 1.5, 2.1]), np.array([0.3, 1.1])
PEER = "sfltft | sflcf | sflcfseq"


class Section:
    def __init__(self, name):
        self.invq, header = read_rsf(f"{name}.rsf")
        self.times, self.places = header.axis(1).values, header.axis(2).values

    def mean(self, first, last):
        return self.invq[(self.places >= first) & (self.places <= last)].mean(axis=0)

    def gained(self, edges, first=0, last=260):
        """The t* between each two times, over these traces."""
        step = self.times[1] - self.times[0]
        tstar = step * self.mean(first, last).cumsum()
        return np.diff(np.interp(edges, self.times + step / 2, tstar))

    def body(self):
        return 1000 * (self.gained(BODY, 360, 420) - self.gained(BODY)).item()


findings = Findings(
    "Q from a stack with a buried body",
    "A folded line of 520 traces with three layers, a gain, and noise of 20% in the signal's band. "
    "A body adds 0.03 to 1/Q over 0.3 s. The layers are measured beside it, on traces 0 to 260.",
)
sections = {"Model": Section("truth"), "sfqpost": Section("invq")}
if "peer" in sys.argv:
    # Its result is the mean Q since the reference time.
    peer = sections[PEER] = Section("peer")
    peer.invq = np.gradient((peer.times - EDGES[0]).clip(0) / peer.invq, peer.times, axis=1)
truth, layers = sections["Model"], read_table("layers.rsf")
for index, true in enumerate(truth.gained(EDGES) / np.diff(EDGES)):
    invq, error = (layers[name].reshape(-1, 3)[1, index] for name in ("invq", "invq_err"))
    name = f"1/Q from {EDGES[index]} to {EDGES[index + 1]} s"
    holds, target = abs(invq - true) < 2 * error, f"{true:.3f} ± 2σ"
    findings.check(name, f"{invq:.4f} ± {error:.4f}", holds, target, source="the model")
    if PEER in sections:
        findings.report(f"{name}, by {PEER}", (peer.gained(EDGES) / np.diff(EDGES))[index])
name = "The body's t* (ms)"
findings.within(name, sections["sfqpost"].body(), truth.body(), 0.15, source="the model")
if PEER in sections:
    findings.report(f"{name}, by {PEER}", peer.body())
else:
    findings.not_run(
        f"The line through {PEER}",
        "a comparison",
        "Madagascar is not installed",
        source="the model",
    )

with print_page("Fig/sections.pdf", height=2.8) as figure:
    *panels, profile = figure.subplots(1, len(sections) + 1, sharey=True)
    for axes, (name, each) in zip(panels, sections.items(), strict=True):
        name = "Madagascar" if name == PEER else name
        image = axes.pcolormesh(
            each.places, each.times, each.invq.T, vmin=0, vmax=0.045, rasterized=True
        )
        axes.set(title=name, xlabel="Trace")
        profile.plot(each.mean(0, 260), each.times, label=name)
    figure.colorbar(image, ax=panels, label="1/Q")
    panels[0].set(ylabel="Time (s)", ylim=EDGES[[-1, 0]])
    profile.set(title="Traces 0 to 260", xlabel="1/Q", xlim=(-0.005, 0.045))
    figure.legend(loc="outside lower right", ncols=3)
findings.figure("Fig/sections.pdf", "1/Q of the model, and as measured with no horizons.")
findings.figure("Fig/page.pdf", "The page of sfqpost.")
findings.save()
