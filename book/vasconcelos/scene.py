"""Wide-azimuth superbins with a known answer, made with none of the package's numerical code.

As a script: scene.py NAME [copies=] [noise=] [azimuth=] [fields of `Scene`] writes NAME.rsf,
NAME-offset.rsf and NAME-azimuth.rsf. Noise is a share of the largest sample; azimuth= gives a line.
"""

import json
import sys
from dataclasses import dataclass, replace

import numpy as np

from anelastic import azimuthal_q, write_rsf

# From each of three vibrators 20 m apart along N45° to each of eight phones on a 2 m circle,
# as east + i·north.
EAST_DECATUR = np.add.outer(
    np.exp(0.25j * np.pi) * np.array([-20, 0, 20]), 2 * np.exp(0.25j * np.pi * np.arange(8))
).ravel()


@dataclass(frozen=True)
class Scene:
    """1/Q is mean + swing·cos 2(φ − strike) along the whole ray, or with `polar` only as its angle grows."""

    count: int = 900
    t0: float = 1.0
    fast: float = 2100.0
    slow: float = 1950.0
    vazimuth: float = 20.0
    mean: float = 0.016
    swing: float = 0.006
    strike: float = 65.0
    polar: bool = False
    peak: float = 35.0
    dt: float = 0.002
    start: float = 0.7
    end: float = 1.5
    reach: float = 1.0
    statics: float = 0.0
    dispersion: bool = True
    minimum_phase: bool = False
    arrays: bool = False
    seed: int = 0

    def truth(self, azimuths):
        return self.mean + self.swing * np.cos(2 * np.radians(azimuths - self.strike))

    def times(self, east, north):
        turn = np.radians(self.vazimuth)
        along = east * np.sin(turn) + north * np.cos(turn)
        across = east * np.cos(turn) - north * np.sin(turn)
        return np.sqrt(self.t0**2 + (along / self.fast) ** 2 + (across / self.slow) ** 2)

    def shoot(self, offsets=None, azimuths=None, weathering=0):
        random = np.random.default_rng(self.seed)
        if offsets is None:
            offsets = random.uniform(0.03, self.reach, self.count) * self.fast * self.t0 / 2
            azimuths = random.uniform(0, 360, self.count)
        east, north = offsets * np.sin(np.radians(azimuths)), offsets * np.cos(np.radians(azimuths))
        times = self.times(east, north)
        share = 1 - (self.t0 / times) ** 2 if self.polar else 1
        tstar = weathering + times * (self.mean + share * (self.truth(azimuths) - self.mean))
        samples = round((self.end - self.start) / self.dt)
        f = np.fft.rfftfreq(2 * samples, self.dt) + 1e-9
        wavelet = f**2 * np.exp(-((f / self.peak) ** 2))
        if self.minimum_phase:
            wavelet = (1j * f) ** 2 / (1 + 0.9j * f / self.peak - (f / self.peak) ** 2) ** 3
        rate = f * (1 - self.dispersion * 2j / np.pi * np.log(f / self.peak))
        delays = random.normal(0, self.statics, len(times)) - self.start
        spectra = 0
        for apart in EAST_DECATUR if self.arrays else [0j]:
            arrival = self.times(east + apart.real, north + apart.imag) + delays
            spectra = spectra + np.exp(-2j * np.pi * np.outer(arrival, f))
        spectra *= wavelet * np.exp(-np.pi * np.outer(tstar, rate)) / times[:, None]
        traces = np.fft.irfft(spectra)[:, :samples]
        return Shot(self, (traces / np.abs(traces).max()).astype(np.float32), offsets, azimuths)


@dataclass(frozen=True)
class Shot:
    scene: Scene
    traces: np.ndarray
    offsets: np.ndarray
    azimuths: np.ndarray

    @property
    def picks(self):
        scene = self.scene
        return {"t0": scene.t0, "vnmo": scene.fast, "vslow": scene.slow, "vazimuth": scene.vazimuth}

    def noisy(self, level, seed=0):
        noise = np.random.default_rng(seed).standard_normal(self.traces.shape, np.float32)
        return replace(self, traces=self.traces + np.float32(level) * noise)

    def measure(self, **options):
        geometry = {"offset": self.offsets, "azimuth": self.azimuths}
        timing = {"dt": self.scene.dt, "start": self.scene.start}
        return azimuthal_q(self.traces, **geometry | timing | self.picks | options)

    def write(self, name="data"):
        """Writes the three files, and returns the words that name them and the picks."""
        write_rsf(f"{name}.rsf", self.traces, [(self.scene.start, self.scene.dt, "Time", "s")])
        write_rsf(f"{name}-offset.rsf", self.offsets)
        write_rsf(f"{name}-azimuth.rsf", self.azimuths)
        picks = " ".join(f"{key}={value}" for key, value in self.picks.items())
        return f"< {name}.rsf offset={name}-offset.rsf azimuth={name}-azimuth.rsf {picks}"


def turned(found, truth):
    return (found - truth + 90) % 180 - 90


def main(name, *words):
    given = {key: json.loads(text) for key, text in (word.split("=") for word in words)}
    copies, noise, line = given.pop("copies", 1), given.pop("noise", 0), given.pop("azimuth", None)
    scene = Scene(**given)
    offsets = np.linspace(0, scene.reach * scene.fast * scene.t0 / 2, scene.count + 1)[1:]
    shot = scene.shoot() if line is None else scene.shoot(offsets, np.full(scene.count, line))
    stacked = replace(shot, traces=np.broadcast_to(shot.traces, (copies, *shot.traces.shape)))
    stacked.noisy(noise, scene.seed + 1).write(name)


if __name__ == "__main__":
    main(*sys.argv[1:])
