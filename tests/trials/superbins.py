"""Random wide-azimuth superbins, by rays through layers of one Q."""

from dataclasses import dataclass

import numpy as np

from trials.rays import Earth, Recording


@dataclass
class Superbin:
    """Arrivals by (trace, reflection). Along azimuth φ, 1/Q is invq·(1 + swing·cos 2(φ − lossiest))."""

    recording: Recording
    offset: np.ndarray
    azimuth: np.ndarray
    time: np.ndarray
    tstar: np.ndarray
    amplitude: np.ndarray
    picks: dict
    reference: dict
    invq: float
    lossiest: float
    swing: float = 0.0

    @classmethod
    def random(cls, generator, marker=None, spread=None):
        """Two lone reflections, or a train in which they are `marker` times the others' rms.

        `spread` holds each trace's offset east and north, over the largest; by default it is random.
        """
        t0 = generator.uniform(0.9, 1.3)
        earth = Earth.random(generator, t0 + 0.3, t0 * generator.uniform(0.65, 0.75), t0)
        earth.invq[:] = 1 / generator.uniform(40, 120)
        earth.strength[: earth.base - 50] = 0
        if marker is None:
            earth.strength[:] = 0
        earth.mark(generator, marker or 1)
        earth.gradient *= 0.5
        picks, count = earth.picks(generator), generator.integers(300, 601)
        reach = generator.uniform(0.45, 0.55) * picks["v2"] * t0
        offset = reach * np.sqrt(generator.uniform(0.003, 1, count))
        azimuth = generator.uniform(0, 360, count)
        if spread is not None:
            offset, azimuth = reach * np.hypot(*spread.T), np.degrees(np.arctan2(*spread.T))
        fast, slower = generator.uniform(0, 180), generator.uniform(1, 1.04)
        turn = np.radians(azimuth - fast)
        arrivals = earth.rays(offset * np.hypot(np.cos(turn), slower * np.sin(turn)))
        return cls(
            Recording.random(generator, t0 + 0.5), offset, azimuth, *arrivals,
            {"t0": picks["t2"], "vnmo": picks["v2"], "vslow": picks["v2"] / slower, "vazimuth": fast},
            {"tref": picks["t1"], "vref": picks["v1"]}, earth.invq[0], generator.uniform(0, 180),
        )  # fmt: skip

    def pattern(self, azimuth):
        return np.cos(2 * np.radians(azimuth - self.lossiest))

    def truth(self, azimuth):
        return self.invq * (1 + self.swing * self.pattern(azimuth))

    @property
    def sine_squared(self):
        """Of the straight ray to the target."""
        return self.offset**2 / (self.offset**2 + (self.picks["t0"] * self.picks["vnmo"]) ** 2)

    def traces(self):
        """Scaled so that the target's peak is about 1."""
        traces = self.recording.traces(
            self.recording.spectra(self.time, self.tstar, self.amplitude)
        )
        arrives = np.hypot(self.picks["t0"], self.offset / self.picks["vnmo"])[:, None]
        is_target = np.abs(self.recording.times - arrives) < 0.04
        return traces / np.median(np.abs(traces * is_target).max(axis=1))


def add_swing(superbin, generator):
    """The paper's model, in which the whole path has the Q of its azimuth."""
    superbin.swing = generator.uniform(0.15, 0.4)
    superbin.tstar *= (superbin.truth(superbin.azimuth) / superbin.invq)[:, None]


def add_fractures(superbin, generator):
    """Loss that varies as sin²θ·cos 2φ, so that a vertical ray has no azimuth."""
    excess = generator.uniform(0.3, 0.6) * superbin.sine_squared
    superbin.tstar *= 1 + (excess * superbin.pattern(superbin.azimuth))[:, None]


def add_weathering(deviation, superbin, generator):
    """A t* at each station that is smooth over 200 to 450 m, with this standard deviation."""
    wavenumbers = generator.standard_normal((2, 40)) / generator.uniform(200, 450)
    phases, bearing = generator.uniform(0, 2 * np.pi, 40), np.radians(superbin.azimuth)
    half = superbin.offset[:, None] / 2 * np.c_[np.sin(bearing), np.cos(bearing)]
    for station in (half, -half):
        field = np.cos(station @ wavenumbers + phases).sum(axis=1, keepdims=True) / np.sqrt(20)
        superbin.tstar += 0.003 + deviation * field


@dataclass
class LandSurvey:
    """Sixteen superbins, sorted by `cdp`, whose traces are those of one `Superbin`.

    places, tstar: of each trace's source and receiver, along the first axis. Each station's t* has
    a smooth part and a part of its own. The rock's Q changes from superbin to superbin.
    """

    traces: Superbin
    cdp: np.ndarray
    places: np.ndarray
    tstar: np.ndarray

    @classmethod
    def random(cls, generator):
        def grid(line):
            return np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)

        stations = grid(0.28 * np.arange(-3, 4) + 0.03), grid(0.14 * np.arange(-6.5, 7))
        pairs = np.indices([len(each) for each in stations]).reshape(2, -1)
        places = np.array([each[index] for each, index in zip(stations, pairs, strict=True)])
        bins = np.floor(places.mean(axis=0) / 0.2).astype(int) + 2
        is_kept = (np.hypot(*(places[1] - places[0]).T) < 1) & (bins // 4 == 0).all(axis=1)
        cdp = bins @ (1, 4) + 1
        order = np.flatnonzero(is_kept)[np.argsort(cdp[is_kept], kind="stable")]
        places, pairs, cdp = places[:, order], pairs[:, order], cdp[order]
        superbin = Superbin.random(generator, spread=places[1] - places[0])
        places *= superbin.offset[0] / np.hypot(*(places[1, 0] - places[0, 0]))

        wavenumbers = generator.standard_normal((2, 40)) / generator.uniform(200, 450)
        tstar = np.cos(places @ wavenumbers + generator.uniform(0, 2 * np.pi, 40)).sum(axis=2)
        own = np.take_along_axis(generator.standard_normal((2, len(stations[1]))), pairs, axis=1)
        tstar = generator.uniform(2e-4, 5e-4) * (
            tstar / np.sqrt(20) + generator.uniform(0, 0.5) * own
        )
        superbin.tstar *= generator.uniform(0.8, 1.2, (17, 1))[cdp]
        superbin.tstar += 0.006 + tstar.sum(axis=0)[:, None]
        return cls(superbin, cdp, places, tstar)

    def truth(self):
        """Of the sources, then of the receivers: their places, and t* less its means and a plane."""
        found = [np.unique(each, axis=0, return_index=True) for each in self.places]
        kinds = np.repeat([0, 1], [len(places) for places, _ in found])
        tstar = np.concatenate([each[i] for each, (_, i) in zip(self.tstar, found, strict=True)])
        plane = np.c_[kinds, 1 - kinds, np.vstack([places for places, _ in found])]
        tstar -= plane @ np.linalg.lstsq(plane, tstar)[0]
        return [(found[kind][0], tstar[kinds == kind]) for kind in (0, 1)]


def add_thin_bed(superbin, generator):
    """A second interface 6 to 10 ms below the target, whose AVO gradient varies with azimuth."""
    lag = generator.uniform(0.006, 0.01) * np.sqrt(1 - superbin.sine_squared)
    avo = generator.uniform(0.5, 1.5) * superbin.sine_squared * superbin.pattern(superbin.azimuth)
    size = generator.choice([-1, 1]) * generator.uniform(0.3, 0.6) * (1 + avo)
    superbin.time = np.c_[superbin.time, superbin.time[:, -1] + lag]
    superbin.tstar = np.c_[superbin.tstar, superbin.tstar[:, -1] + lag * superbin.invq]
    superbin.amplitude = np.c_[superbin.amplitude, size * superbin.amplitude[:, -1]]


def add_statics(superbin, generator):
    count = len(superbin.offset)
    superbin.time += generator.normal(0, 0.003, (count, 1))
    superbin.amplitude *= generator.lognormal(0, 0.3, (count, 1))
