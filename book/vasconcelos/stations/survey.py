"""Write nine superbins of a land survey, with a weathering that is uneven."""

import runpy

import numpy as np

from anelastic import write_rsf
from anelastic.formats.trace_headers import KEYS, set_fields


def weathering(east, north):
    """The t* under a station, s."""
    return 0.0005 * np.cos(east / 170) * np.cos(north / 230)


def main():
    sources, receivers = (
        np.add.outer(line, 1j * line).ravel()
        for line in (np.arange(-700, 701, 280), np.arange(-840, 841, 140))
    )
    source, receiver = (each.ravel() for each in np.meshgrid(sources, receivers))
    middle, spread = (source + receiver) / 2, receiver - source
    inline, crossline = np.rint(middle.real / 210), np.rint(middle.imag / 210)
    kept = np.flatnonzero((abs(spread) < 1000) & (abs(inline) < 2) & (abs(crossline) < 2))
    cdp = 3 * inline + crossline + 5
    kept = kept[np.argsort(cdp[kept], kind="stable")]
    source, receiver, spread = source[kept], receiver[kept], spread[kept]

    scene = runpy.run_path("../scene.py")["Scene"](slow=2100, swing=0)
    added = sum(weathering(each.real, each.imag) for each in (source, receiver))
    shot = scene.shoot(abs(spread), np.degrees(np.arctan2(spread.real, spread.imag)), added)
    write_rsf("data.rsf", shot.noisy(0.01).traces, [(scene.start, scene.dt, "Time", "s")])
    headers = np.zeros((len(kept), len(KEYS)), np.int32)
    places = {"sx": source.real, "sy": source.imag, "gx": receiver.real, "gy": receiver.imag}
    set_fields(headers, places | {"cdp": cdp[kept]})
    write_rsf("tfile.rsf", headers)


if __name__ == "__main__":
    main()
