"""Reine's Figure 9: a source array fakes loss against a fixed reference, but not in τ-p."""

import numpy as np

from anelastic import read_model, read_rsf, read_table
from anelastic.api.inputs import as_gather
from anelastic.findings import Findings
from anelastic.loss.pairs import row_means, solve
from anelastic.physics.moveout import Moveout
from anelastic.plot.page import page
from anelastic.spectra.segments import cut_segments
from anelastic.spectra.windows import Window, apply_kernel

gather, frequencies = as_gather("cmp.rsf"), np.linspace(20, 200, 91)
kernel = Window("fourier", 0.0505).kernel(frequencies, gather.dt)
times = [Moveout.from_model(read_model("model.txt"), k).time_at(gather.positions) for k in (1, 2)]
upper, lower = (
    np.log(np.abs(apply_kernel(cut_segments(gather, each, 60), kernel))) for each in times
)
fixed = lower - upper[0]
exposure = np.pi * np.outer(times[1] - times[0][0], frequencies)
faked = solve(fixed, exposure, np.ones_like(fixed))[0]
matched = read_table("q.rsf")["invq"][0]

findings = Findings(
    "Reine et al., Figure 9: a five-element array",
    "Four layers without loss, five sources 5 m apart, offsets to twice the depth of the second "
    "interface. The paper gives its model only in a figure; ours is of the same kind.",
)
findings.check(
    "1/Q in t-x, against the zero-offset reference",
    faked,
    0.005 < faked < 0.015,
    "0.005 to 0.015",
    0.01,
)
findings.check("1/Q in τ-p", matched, abs(matched) < 0.001, "0 ± 0.001", "0.00")
planes, header = read_rsf("surface.rsf")
with page("Fig/ratios.png", size=(10, 4.5)) as figure:
    left, right = figure.subplots(1, 2)
    style = {"vmin": -3, "vmax": 3, "cmap": "RdBu_r"}
    left.pcolormesh(frequencies, gather.positions, fixed - fixed[:, :1], **style)
    left.set(title="t-x, fixed reference", xlabel="Frequency (Hz)", ylabel="Offset (m)")
    ratio = planes[0] - row_means(planes[0], planes[4])
    image = right.pcolormesh(header.axis(1).values, np.arange(len(ratio)), ratio, **style)
    right.set(title="τ-p, one slowness", xlabel="Frequency (Hz)", ylabel="Row, by rising slowness")
    figure.colorbar(image, label="ln ratio, less each row's level")
findings.figure("Fig/ratios.png", "The array's notch passes for loss in t-x, and cancels in τ-p.")
findings.save()
