"""The recovered body beside the true one, and the compensated line beside the lossless one."""

import numpy as np

from anelastic import Flag, read_rsf, read_table
from anelastic.plot.page import BLUE, GREY, print_page
from findings import PROJECT, Findings

SHARED = "neighbouring gathers share the imprint of the weak reflections, so smoothing leaves it"

truth, header = read_rsf("truth.rsf")
times, x = (axis.values for axis in header.axes)
invq, error, stack, compensated, lossless = (
    read_rsf(f"{name}.rsf")[0] for name in ("invq", "error", "stack", "compensated", "lossless")
)
raw, smooth, bare = (
    {name: column.reshape(len(x), -1) for name, column in read_table(path).items()}
    for path in ("q.rsf", "map.rsf", "bare-map.rsf")
)
true = truth[:, np.searchsorted(times, [0.7, 1.0, 1.35])]
is_live, is_body = stack.any(axis=1), true[:, 1] > 0.95 * true.max()


def rms(values):
    return np.sqrt(np.nanmean(values**2))


def deep_pulse(section):
    """The mean of the last reflection below the body."""
    return section[is_body & is_live][:, np.abs(times - 1.5) < 0.08].mean(axis=0)


findings = Findings(
    "A buried low-Q body on a line",
    "200 noisy ray-theory gathers, six of them dead, over a lens of Q 25 in a layer of Q 100. "
    "Four strong reflections lie among 36 that are a fifth as strong and change along the line. "
    "sfqpsqi measures three intervals, sfqmap smooths them, and sfqfilter compensates the stack.",
    PROJECT,
)
imprint = read_table("imprint.rsf")["dinvq"].reshape(len(x), -1)
findings.report("imprint of the weak reflections on 1/Q, rms", rms(imprint))
for apart in (1, 30):
    shared = np.nanmean(imprint[apart:] * imprint[:-apart]) / rms(imprint) ** 2
    findings.report(f"its correlation between gathers {apart} apart", shared)
findings.within(
    "Q in the body", 1 / smooth["invq"][is_body, 1].mean(), 1 / true[is_body, 1].mean(), 0.1
)
findings.within(
    "Q beside it",
    1 / smooth["invq"][true[:, 1] < 0.0101, 1].mean(),
    100,
    0.1,
    known=SHARED,
)
before, after = rms(raw["invq"] - true), rms(smooth["invq"] - true)
findings.report("rms miss in 1/Q, gather by gather", before)
findings.check(
    "rms miss in 1/Q, smoothed",
    after,
    after < before / 2,
    "under half of that",
    known=SHARED,
)
scores = np.abs(smooth["invq"] - true) / smooth["invq_err"]
held = np.mean(scores < 1)
findings.check(
    "share within ±1σ",
    held,
    0.58 <= held <= 0.8,
    "0.58 to 0.80",
    known="the errors take the imprint as shared by the whole line, and here it fades along it",
)
findings.check("share within ±2σ", np.mean(scores < 2), np.mean(scores < 2) > 0.85, "above 0.85")
held = np.mean(np.abs(bare["invq"] - true) < bare["invq_err"])
findings.check(
    "share within ±1σ without the weak reflections",
    held,
    0.58 <= held <= 0.8,
    "0.58 to 0.80",
    known="the errors allow for interference that all gathers share, and this earth has none",
)
is_filled = smooth["flag"][~is_live].astype(int) & Flag.ASSUMED > 0
findings.check("dead gathers filled", is_filled.all(axis=1).sum(), is_filled.all(), "6")
before, after = (
    rms(deep_pulse(each) - deep_pulse(lossless)) / rms(deep_pulse(lossless))
    for each in (stack, compensated)
)
findings.report("misfit to the lossless pulse below the body, as recorded", before)
findings.check("the same, compensated", after, after < 0.2, "below 0.2")

with print_page("Fig/body.pdf", 4.3) as figure:
    panels = figure.subplot_mosaic("abc;ddd")
    pictures = (("True 1/Q", truth, 0.042), ("Estimate", invq, 0.042), ("Its error", error, None))
    for key, (title, values, most) in zip("abc", pictures, strict=True):
        image = panels[key].pcolormesh(x, times, values.T, vmin=0, vmax=most, rasterized=True)
        panels[key].set(title=title, xlabel="Midpoint (m)", ylabel="Time (s)", ylim=(1.5, 0))
        figure.colorbar(image)
    axes, middle, bar = panels["d"], smooth["invq"][:, 1], smooth["invq_err"][:, 1]
    axes.plot(x, raw["invq"][:, 1], ".", color=GREY, label="sfqpsqi")
    axes.plot(x, middle, color=BLUE, label="sfqmap, ±1σ")
    axes.fill_between(x, middle - bar, middle + bar, color=BLUE, alpha=0.3)
    axes.plot(x, true[:, 1], "k--", label="truth")
    axes.set(title="The interval that holds the body", xlabel="Midpoint (m)", ylabel="1/Q")
    axes.legend()

with print_page("Fig/sections.pdf", 3.4) as figure:
    sections = {"Recorded": stack, "Compensated": compensated, "Lossless": lossless}
    clip = np.abs(lossless * times).max() / 3
    for axes, (title, section) in zip(figure.subplots(1, 3), sections.items(), strict=True):
        shown = (section * times).T
        axes.pcolormesh(x, times, shown, cmap="gray_r", vmin=-clip, vmax=clip, rasterized=True)
        axes.set(title=title, xlabel="Midpoint (m)", ylabel="Time (s)", ylim=(1.7, 0.3))

findings.figure("Fig/body.pdf", "Truth, estimate and error.")
findings.figure("Fig/sections.pdf", "The near-offset stack, scaled by time, at one clip.")
findings.figure("Fig/map.pdf", "The page that sfqmap draws.")
findings.save()
