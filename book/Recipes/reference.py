"""Gathers with a known answer, computed by PyGRT, which shares no code with sfqmodel.

`python reference.py cmp` writes one gather and its model into the working directory. Traces are
displacement on an arbitrary scale, z up and radial outward. PyGRT's law of attenuation is
law=futterman, with fref at the top of the band: half the Nyquist frequency.
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from packed import write_packed

Array = NDArray[np.float64]
WAVELET_SAMPLES = 64


@dataclass(frozen=True)
class Shot:
    """Rows of the model are thick, vp, vs, rho, qp and qs, in m, m/s and kg/m³."""

    model: list[list[int]]
    source: str  # PyGRT's EX is an explosion, and VF a vertical force
    depth: float
    offsets: ArrayLike
    receiver_depths: ArrayLike
    nt: int
    dt: float
    peak: float
    delay: float = 0  # of the Ricker wavelet's peak
    top: str = "halfspace"


SHOTS = {
    "cmp": Shot(
        [[500, 2000, 1000, 2000, 100, 60], [400, 2500, 1300, 2200, 40, 25], [0, 3100, 1700, 2400, 120, 80]],
        source="EX", depth=10, offsets=12.5 * np.arange(1, 121), receiver_depths=0,
        nt=800, dt=0.002, peak=35,
    ),
    "vsp": Shot(
        [[300, 1900, 800, 2000, 35, 20], [400, 2400, 1200, 2150, 70, 40],
         [400, 2900, 1600, 2300, 50, 30], [0, 3400, 1900, 2400, 120, 70]],
        source="VF", depth=5, offsets=20, receiver_depths=110 + 20 * np.arange(55),
        nt=400, dt=0.002, peak=35, delay=0.05,
    ),
    "near": Shot(
        [[20, 900, 400, 1800, 30, 15], [50, 1600, 800, 2000, 60, 30],
         [80, 2400, 1300, 2200, 100, 50], [0, 3200, 1800, 2400, 200, 100]],
        source="VF", depth=2, offsets=10 * np.arange(1, 97), receiver_depths=0,
        nt=750, dt=0.004, peak=20, delay=0.08, top="free",
    ),
    "ps": Shot(
        [[2000, 1500, 0, 1000, 10000, 10000], [600, 1600, 800, 1800, 50, 50],
         [1000, 1700, 900, 2200, 100, 20], [0, 2000, 1200, 2500, 60, 70]],
        source="EX", depth=10, offsets=25 * np.arange(1, 161), receiver_depths=2001,
        nt=1750, dt=0.004, peak=20,
    ),
}  # fmt: skip


def ricker(shot: Shot, samples: ArrayLike) -> Array:
    phase = (np.pi * shot.peak * (shot.dt * np.asarray(samples) - shot.delay)) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def traces(shot: Shot) -> dict[str, Array]:
    """The z and r components, a trace for each offset or each receiver depth."""
    import obspy
    import pygrt

    # What arrives after PyGRT's window wraps round to its start, so it is longer than the record.
    # A multiple of 4 puts the top of the band, which is fref, on a frequency sample.
    window = 4 * (shot.nt // 3)
    wavelet = ricker(shot, np.arange(-WAVELET_SAMPLES, WAVELET_SAMPLES))
    found: dict[str, list[Array]] = {"z": [], "r": []}
    for depth in np.atleast_1d(shot.receiver_depths):
        with tempfile.TemporaryDirectory() as scratch:
            model, folder = Path(scratch, "model"), Path(scratch, "green")
            np.savetxt(model, np.divide(shot.model, [1e3, 1e3, 1e3, 1e3, 1, 1]))
            pygrt.PyModel1D(grn=folder, modelpath=model, topbound=shot.top).greenfn(
                depsrc=shot.depth / 1e3,
                deprcv=depth / 1e3,
                dists=np.atleast_1d(shot.offsets) / 1e3,
                nt=window,
                dt=shot.dt,
                freqband=(-1, 0.25 / shot.dt),
                keepAllFreq=True,
                gf_source=[shot.source],
                print_log=False,
            )
            stations = [each for each in folder.iterdir() if each.is_dir()]
            for station in sorted(stations, key=lambda each: float(each.name.split("_")[-1])):
                for component, rows in found.items():
                    green = obspy.read(station / f"{shot.source}{component.upper()}.sac")[0].data
                    rows.append(np.convolve(green, wavelet)[WAVELET_SAMPLES:][: shot.nt])
    scale = np.abs(found["z"]).max()
    return {component: np.array(rows) / scale for component, rows in found.items()}


def reflection_times(shot: Shot, layers: int, converted: bool) -> Array:
    """Ray times to the base of the first `layers`, down as P and back as P or S.

    The velocities are those at the wavelet's peak frequency.
    """
    thick, vp, vs, _, qp, qs = np.array(shot.model, float)[:layers].T
    vp, vs = (
        v * (1 + np.log(4 * shot.dt * shot.peak) / (np.pi * q)) for v, q in ((vp, qp), (vs, qs))
    )
    down, up = (
        np.clip(np.cumsum(thick) - depth, 0, thick) for depth in (shot.depth, shot.receiver_depths)
    )
    legs, speeds = np.r_[down, up], np.r_[vp, vs if converted else vp]
    legs, speeds = legs[legs > 0], speeds[legs > 0]

    def miss(p: float, offset: float) -> float:
        return legs @ np.tan(np.arcsin(p * speeds)) - offset

    limit = (1 - 1e-12) / speeds.max()
    slownesses = [brentq(miss, 0, limit, (x,), xtol=1e-18) for x in np.atleast_1d(shot.offsets)]
    return (legs / speeds / np.sqrt(1 - np.outer(slownesses, speeds) ** 2)).sum(axis=1)


def write(name: str) -> None:
    shot = SHOTS[name]
    rows = ["thick vp vs rho qp qs", *(" ".join(map(str, row)) for row in shot.model)]
    Path(f"{name}-model.txt").write_text("\n".join(rows) + "\n")
    label, places = ("Depth", shot.receiver_depths) if name == "vsp" else ("Offset", shot.offsets)
    first, second = np.asarray(places, float)[:2]
    time, place = (0, shot.dt, "Time", "s"), (first, second - first, label, "m")
    if shot.delay:
        write_packed(f"{name}-wavelet.rsf", ricker(shot, np.arange(WAVELET_SAMPLES)), [time])
    components = traces(shot)
    if name != "ps":
        write_packed(f"{name}.rsf", components["z"], [time, place])
        return
    for component, samples in components.items():
        write_packed(f"ps-{component}.rsf", samples, [time, place])
    for wave in ("pp", "ps"):
        for side, layers in (("top", 2), ("bot", 3)):
            times = reflection_times(shot, layers, wave == "ps")
            write_packed(f"ps-{wave}{side}.rsf", times, [place], label="Time", unit="s")


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in SHOTS:
        sys.exit(f"reference: name one gather of {', '.join(SHOTS)}")
    try:
        write(sys.argv[1])
    except ModuleNotFoundError as error:
        sys.exit(f"{error.name} is not installed; ./run data installs it")
