"""sfqnear with default parameters. Noise is a share of each trace's rms.

The estimator's forward model is the package's modeller, which also makes these shots: they test
the fit and its errors, not the physics. The `reference` scenarios use PyGRT's gather instead.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.signal import hilbert

from anelastic import Flag, LayeredModel, model_gather, near_surface_q, read_model, read_rsf
from support import SHARED, ricker
from trials.scoring import Outcome, Target
from trials.targets import CALIBRATED, CLEAN, errors_within, scenario, under_noise, unshifted

WAVES = ("Qs", "Qp")
DT = 0.004
# It should be rare over rough ground, and the rule for a wrong model.
MISFIT = {"misfit": lambda o: np.mean(o.flag.astype(int) & Flag.MISFIT > 0)}


@dataclass
class Site:
    """`model` is the earth as the user describes it, with the true Q."""

    model: LayeredModel
    offset: np.ndarray
    source: dict

    @classmethod
    def random(cls, generator):
        vs = generator.uniform(230, 330) * np.array([1, generator.uniform(1.7, 2.3)])
        qs = generator.uniform([10, 20], [25, 45])
        model = LayeredModel(
            [generator.uniform(7, 12), 0], vs * generator.uniform(1.8, 2.3, 2), vs, [1800, 2050],
            qs * generator.uniform(1.5, 2.5, 2), qs,
        )  # fmt: skip
        peak = generator.uniform(16, 22)
        wavelet = ricker(DT * np.arange(41) - 0.08, peak)
        source = {"wavelet": wavelet, "sz": generator.uniform(1.5, 3), "fref": peak}
        return cls(model, generator.uniform(5, 7) * np.arange(1, 21), source)

    def shot(self, earth=None):
        record = {"source": "force", "free": True, "nt": 180, "dt": DT}
        return model_gather(earth or self.model, self.offset, **record, **self.source).traces

    def measure(self, traces, layers=slice(2)):
        model = self.model
        elastic = LayeredModel(model.thick, model.vp, model.vs, model.rho)
        found = near_surface_q(traces, elastic, dt=DT, offset=self.offset, **self.source)
        return [
            Outcome(
                1 / q[i], *(found[n][i] for n in (f"inv{name}", f"inv{name}_err", f"{name}_flag"))
            )
            for i in range(len(model.qs))[layers]
            for name, q in (("qs", model.qs), ("qp", model.qp))
        ]


def with_noise(traces, generator, shares=(0.01, 0.04)):
    level = generator.uniform(*shares) * traces.std(axis=-1, keepdims=True)
    return traces + level * generator.standard_normal(traces.shape)


def relayered(model, layers, thick):
    """Copies of these layers, with new thicknesses."""
    return LayeredModel(
        thick, *(getattr(model, n)[layers] for n in ("vp", "vs", "rho", "qp", "qs"))
    )


def wrong_depth(site, traces, generator):
    site.source["sz"] += generator.choice([-1, 1]) * generator.uniform(0.5, 1.5)
    return traces


def unknown_wavelet(site, traces, generator):
    site.source["wavelet"] = None
    return traces


def gain_trend(site, traces, generator):
    """The last trace is up to 1.6 times as strong, or as weak, as it should be."""
    ratio = generator.uniform(1.2, 1.6) ** generator.choice([-1, 1])
    return traces * np.linspace(1, ratio, len(traces))[:, None]


def rough_ground(site, traces, generator):
    """Each geophone has its own gain, static and tilt of the spectrum."""
    gain, static, tstar = generator.standard_normal((3, len(traces), 1))
    f, count = np.fft.rfftfreq(512, DT), traces.shape[1]
    response = np.exp(0.25 * gain - np.pi * f * (0.004j * static + 0.002 * tstar))
    return np.fft.irfft(np.fft.rfft(traces, 512) * response)[:, :count]


def air_wave(site, traces, generator):
    """Sound, of any phase, a higher pitch, and 0.3 to 2 times the height of the last trace."""
    times = DT * np.arange(traces.shape[1]) - 0.08
    lags = times - site.offset[:, None] / generator.uniform(330, 350)
    pulses = hilbert(ricker(lags, generator.uniform(1.5, 4) * site.source["fref"]))
    pulses = (pulses * np.exp(2j * np.pi * generator.random())).real
    height = generator.uniform(0.3, 2) * np.abs(traces[-1]).max()
    coupling = np.exp(0.25 * generator.standard_normal(len(traces)))
    return traces + height * (coupling * site.offset[-1] / site.offset)[:, None] * pulses


def wrong_model(site, traces, generator):
    """Velocities and thickness 25 to 50% off, from which no Q should be trusted."""
    slow, deep = generator.uniform(1.25, 1.5, 2) ** generator.choice([-1, 1], 2)
    model = site.model
    site.model = replace(model, thick=deep * model.thick, vp=slow * model.vp, vs=slow * model.vs)
    return traces


def spoilt(changes, generator):
    site = Site.random(generator)
    traces = site.shot()
    for change in changes:
        traces = change(site, traces, generator)
    return site.measure(with_noise(traces, generator))


def noisy(generator):
    site = Site.random(generator)
    traces = site.shot()
    return under_noise(site.measure, traces, with_noise(traces, generator, (0.2, 0.5)) - traces)


def gradient(generator):
    """Velocity rises by 10 to 30% through the top layer, whose mean slowness the user gives."""
    site = Site.random(generator)
    earth = relayered(site.model, [0, 0, 0, 0, 1], np.r_[np.full(4, site.model.thick[0] / 4), 0])
    slowness = np.r_[1 + generator.uniform(0.1, 0.3) * np.array([3, 1, -1, -3]) / 8, 1]
    earth = replace(earth, vp=earth.vp / slowness, vs=earth.vs / slowness)
    return site.measure(with_noise(site.shot(earth), generator))


def compaction(generator):
    """In ten steps each: a power of depth in the layer, and a rise of 10 to 40% below it."""
    site, depth = Site.random(generator), np.arange(0.05, 1, 0.1)
    thick = np.repeat([site.model.thick[0], generator.uniform(25, 70)], 10) / 10
    earth = relayered(site.model, [0] * 10 + [1] * 11, np.append(thick, 0))
    top = (depth + 0.1) ** generator.uniform(0.1, 0.25)
    faster = np.r_[top * np.mean(1 / top), 1 + generator.uniform(0.1, 0.4) * np.append(depth, 1)]
    earth = replace(earth, vp=earth.vp * faster, vs=earth.vs * faster)
    return site.measure(with_noise(site.shot(earth), generator))


def water_table(generator):
    """Vp alone rises by 15 to 40%, at a depth in the layer that the model does not have."""
    site, dry = Site.random(generator), generator.uniform(0.3, 0.7)
    earth = relayered(site.model, [0, 0, 1], site.model.thick[0] * np.array([dry, 1 - dry, 0]))
    faster = np.r_[generator.uniform(1.15, 1.4) ** np.array([dry - 1, dry]), 1]
    return site.measure(with_noise(site.shot(replace(earth, vp=earth.vp * faster)), generator))


def unreached(generator):
    """Of a half-space from which nothing returns within the record, under three rough shots."""
    site = Site.random(generator)
    deep = generator.uniform(0.45, 0.6) * site.model.vp[1]
    earth = relayered(site.model, [0, 1, 1], [site.model.thick[0], deep, 0])
    site.model = replace(earth, vp=earth.vp * [1, 1, 1.3], vs=earth.vs * [1, 1, 1.3])
    traces = site.shot()
    shots = [with_noise(rough_ground(site, traces, generator), generator) for _ in range(3)]
    return site.measure(np.array(shots), slice(2, 3))


def reference(changes, generator):
    """The top two layers, from the near third of PyGRT's gather. The earth is always the same."""
    if not SHARED.is_dir():
        return []
    folder = SHARED / "reference"
    source = {"wavelet": folder / "near-wavelet.rsf", "sz": 2, "law": "futterman", "fref": 62.5}
    site = Site(read_model(folder / "near-model.txt"), 10.0 * np.arange(1, 33), source)
    traces = read_rsf(folder / "near.rsf")[0][:32, :300].astype(float)
    for change in changes:
        traces = change(site, traces, generator)
    return site.measure(with_noise(traces, generator))


def _scenarios():
    def named(name, draw, targets=CALIBRATED, count=60):
        return scenario(f"near/{name}", draw, count, WAVES, targets, MISFIT)

    honest = {"confident": CALIBRATED["confident"]}
    yield named("clean", partial(spoilt, []), CLEAN | errors_within(Qs=0.000622, Qp=0.00345))
    yield named("noise", noisy, CALIBRATED | unshifted(WAVES), 40)
    yield named("source-depth", partial(spoilt, [wrong_depth]))
    yield named("gain-trend", partial(spoilt, [gain_trend]))
    yield named("gradient", gradient)
    yield named("compaction", compaction, count=30)
    yield named("water-table", water_table, count=30)
    yield named("unknown-wavelet", partial(spoilt, [unknown_wavelet]))
    yield named("rough-ground", partial(spoilt, [rough_ground]))
    yield named("air-wave", partial(spoilt, [air_wave]), count=30)
    yield named("wrong-model", partial(spoilt, [wrong_model]), honest, 30)
    yield named("unreached", unreached, {"flagged": Target(low=1)}, 15)
    yield named("reference-clean", partial(reference, []), CLEAN, 20)
    yield named("reference-source-depth", partial(reference, [wrong_depth]), honest, 10)
    yield named("reference-gain-trend", partial(reference, [gain_trend]), honest, 10)


SCENARIOS = list(_scenarios())
