"""Random shots with PP and PS reflections from the top and base of a target, by rays."""

from dataclasses import dataclass

import numpy as np

from anelastic import LayeredModel
from trials.rays import Recording, complex_velocity, wavelet_spectrum, weathering

EVENTS = {"pptop": 1, "ppbot": 2, "pstop": 1, "psbot": 2}  # the layer above each, from 0


def low_recording(generator, duration):
    """Converted waves lose their high frequencies, so these peak at 15 to 25 Hz."""
    peak, length = generator.uniform(15, 25), 128 * int((duration + 1) / 0.004 / 128 + 1)
    f = np.fft.rfftfreq(length, 0.004)
    f = f[f < 4 * peak]
    fade = np.sin(np.pi / 2 * np.clip(5 - 5 * f / f[-1], 0, 1)) ** 2
    wavelet = fade * wavelet_spectrum(generator, f, peak)
    return Recording(0.004, round(duration / 0.004), peak, f, wavelet, length)


@dataclass
class Shot:
    """Each event's times and spectra, a trace an offset. The target is the third layer."""

    model: LayeredModel
    offset: np.ndarray
    recording: Recording
    times: dict
    spectra: dict

    @classmethod
    def random(cls, generator):
        thick = np.r_[generator.uniform(500, 750, 2), generator.uniform(600, 900), 0]
        vp = generator.uniform(1800, 2200) * np.cumprod(np.r_[1, generator.uniform(1.08, 1.16, 3)])
        vs = vp[0] / 2.2 * np.cumprod(np.r_[1, generator.uniform(1.12, 1.22, 3)])
        rho = 1900 * np.cumprod(np.r_[1, generator.uniform(1.05, 1.12, 3)])
        qp, qs = generator.uniform(90, 180, 4), generator.uniform(60, 120, 4)
        qp[2], qs[2] = generator.uniform(40, 120), generator.uniform(20, 60)
        model = LayeredModel(thick, vp, vs, rho, qp, qs)
        reach = generator.uniform(1, 1.3) * thick[:2].sum()
        offset = np.linspace(0.03 * reach, reach, generator.integers(48, 81))
        rays = {name: _ray(model, name, offset) for name in EVENTS}
        times = {name: legs.sum(axis=1) for name, (_, legs) in rays.items()}
        recording = low_recording(generator, times["psbot"][-1] + 0.5)
        spectra = {name: _spectra(model, name, *ray, recording) for name, ray in rays.items()}
        return cls(model, offset, recording, times, spectra)

    def traces(self, *events):
        return self.recording.traces(sum(self.spectra[name] for name in events))

    def components(self):
        return np.array([self.traces(f"{mode}top", f"{mode}bot") for mode in ("pp", "ps")])


def _legs(name, of_p, of_s):
    """A layer's value on the way down, then on the way up."""
    count = EVENTS[name] + 1
    return np.r_[of_p[:count], (of_s if name[1] == "s" else of_p)[:count]]


def _ray(model, name, offset):
    """Slowness, and the time on each leg."""
    thick = _legs(name, model.thick, model.thick)
    velocity = _legs(name, model.vp, model.vs)
    fan = np.linspace(0, 0.98, 4000) / velocity.max()
    slowness = np.interp(offset, np.tan(np.arcsin(np.outer(fan, velocity))) @ thick, fan)
    return slowness, thick / velocity / np.sqrt(1 - np.outer(slowness, velocity) ** 2)


def _spectra(model, name, slowness, legs, recording):
    """Aki and Richards' linear coefficients, with the complex contrasts that a change of Q makes."""
    f, k, p = recording.frequencies, EVENTS[name], slowness[:, None]
    vp = complex_velocity(model.vp, model.qp, f, recording.peak)
    vs = complex_velocity(model.vs, model.qs, f, recording.peak)
    dvp, dvs, drho = (np.log(each[k + 1] / each[k]) for each in (vp, vs, model.rho))
    a, b = model.vp[k], model.vs[k]
    shear, cos_p, cos_s = (b * p) ** 2, np.sqrt(1 - (a * p) ** 2), np.sqrt(1 - (b * p) ** 2)
    if name[1] == "p":
        size = (0.5 - 2 * shear) * drho + dvp / (2 * cos_p**2) - 4 * shear * dvs
    else:
        mixed = 2 * b / a * cos_p * cos_s - 2 * shear
        size = p * a / (2 * cos_s) * ((1 + mixed) * drho + 2 * mixed * dvs)
    delay = legs @ _legs(name, model.vp[:, None] / vp, model.vs[:, None] / vs)
    return size * np.exp(-2j * np.pi * f * delay) / legs.sum(axis=1, keepdims=True)


def add_thin_bed(shot, generator):
    """A second interface 4 to 20 ms of PP time under the base."""
    lag = np.exp(generator.uniform(np.log(0.004), np.log(0.02)))
    size = generator.choice([-1, 1]) * generator.uniform(0.2, 0.5)
    for name, slower in (("ppbot", 1), ("psbot", (1 + shot.model.vp[3] / shot.model.vs[3]) / 2)):
        delay = slower * lag * shot.times[name][0] / shot.times[name]
        shot.spectra[name] *= 1 + size * np.exp(
            -2j * np.pi * np.outer(delay, shot.recording.frequencies)
        )


def add_stations(shot, generator):
    """Statics of up to 3 ms on PP and twice that on PS, which the picks lack; gains that vary by half
    on each component; and one trace in twenty reversed."""
    shape = len(shot.offset), 1
    statics = generator.normal(0, generator.uniform(0.001, 0.003), shape)
    for mode, slower in (("pp", 1), ("ps", 2)):
        gains = generator.lognormal(0, 0.4, shape) * np.where(generator.random(shape) < 0.05, -1, 1)
        response = gains * np.exp(-2j * np.pi * slower * statics * shot.recording.frequencies)
        for end in ("top", "bot"):
            shot.spectra[mode + end] *= response


def add_weathering(shot, generator):
    passed = weathering(generator, shot.offset, shot.recording.frequencies, shot.recording.peak)
    for name in EVENTS:
        shot.spectra[name] *= passed


def add_crossings(shot, generator):
    """Two of the four reflections are each crossed by an event a third to three times as strong."""
    count = len(shot.offset)
    for name in generator.choice(list(EVENTS), 2, replace=False):
        at, signs = generator.integers(count // 6, 2 * count // 3), generator.choice([-1, 1], 2)
        apart = signs[0] * generator.uniform(1e-4, 4e-4) * (shot.offset - shot.offset[at])
        later = shot.times[name] - shot.times[name][at] + apart
        pulse = signs[1] * 3 ** generator.uniform(-1, 1) * shot.spectra[name][at]
        shot.spectra[name] += pulse * np.exp(
            -2j * np.pi * np.outer(later, shot.recording.frequencies)
        )


def wandering(times, generator):
    """Each event's picks, off by 4 ms rms, smoothly over 3 to 15 traces."""
    picks = {}
    for name, exact in times.items():
        rates = generator.standard_normal(20) / generator.uniform(3, 15)
        phases = np.outer(np.arange(len(exact)), rates) + generator.uniform(0, 7, 20)
        picks[name] = exact + 0.004 * np.cos(phases).sum(axis=1) / np.sqrt(10)
    return picks


def add_wandering_picks(shot, generator):
    shot.times = wandering(shot.times, generator)
