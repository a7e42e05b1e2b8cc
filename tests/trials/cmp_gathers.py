"""Random CMP gathers, by rays and by full waveforms, and what the field does to them."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic import Gather, LayeredModel, model_gather
from trials.rays import Earth, Recording, reflectivity, weathering


@dataclass
class Case:
    """`level` is the signal's rms about the lower pick, on the nearer half of the traces."""

    gather: Gather
    picks: dict
    truth: float
    recording: Recording | None = None

    @property
    def level(self):
        gather = self.gather
        arrives = np.hypot(self.picks["t2"], gather.positions / self.picks["v2"])[:, None]
        is_near = np.abs(gather.positions) <= np.median(np.abs(gather.positions))
        return gather.traces[is_near[:, None] & (np.abs(gather.times - arrives) < 0.1)].std()

    def with_traces(self, traces):
        return replace(self, gather=replace(self.gather, traces=traces))

    def filtered(self, response):
        """`response` is a function of frequency."""
        traces, count = self.gather.traces, self.gather.traces.shape[1]
        passed = response(np.fft.rfftfreq(4 * count, self.gather.dt))
        return self.with_traces(np.fft.irfft(np.fft.rfft(traces, 4 * count) * passed)[:, :count])

    def with_noise(self, generator, share, kind="white"):
        traces = self.gather.traces
        if self.recording:
            noise = self.recording.noise(generator, len(traces), kind)
        else:
            noise = generator.standard_normal(traces.shape)
        return self.with_traces(traces + share * self.level * noise)


def ray_case(generator, marker=0.0, background=1.0, echo=None, ghosts=False, bright=0):
    """Markers `marker` times the background's rms; `echo` follows one as (lag, size). `bright` more
    reflectors of 3 to 12 times that rms lie anywhere."""
    t1 = generator.uniform(0.5, 1.0)
    t2 = t1 + generator.uniform(0.4, 0.9)
    duration = t2 + generator.uniform(0.5, 1.0)
    earth, recording = (
        Earth.random(generator, duration, t1, t2),
        Recording.random(generator, duration),
    )
    earth.strength *= background
    earth.gradient *= background
    if bright:
        sizes = generator.uniform(3, 12, bright) * generator.choice([-1, 1], bright)
        earth.strength[generator.integers(50, len(earth.strength), bright)] = sizes
    if marker:
        earth.mark(generator, marker)
    picks, fold = earth.picks(generator), generator.integers(24, 97)
    reach = generator.uniform(0.35, 0.7) * picks["v2"] * t2
    offsets = np.linspace(generator.uniform(0.01, 0.08) * reach, reach, fold)
    if generator.random() < 0.5:
        offsets = generator.choice([-1, 1], fold) * offsets
        offsets += generator.uniform(-0.3, 0.3, fold) * reach / fold
    time, tstar, amplitude = earth.rays(offsets)
    if echo:
        which = np.searchsorted(
            np.flatnonzero(earth.strength), generator.choice([earth.top, earth.base])
        )
        # A bed's two-way time shrinks with the cosine of the angle.
        cosine = earth.step * (np.flatnonzero(earth.strength)[which] + 1) / time[:, which]
        time = np.c_[time, time[:, which] + echo[0] * cosine]
        tstar, amplitude = (
            np.c_[tstar, tstar[:, which]],
            np.c_[amplitude, echo[1] * amplitude[:, which]],
        )
    if ghosts:
        spectra = _with_sea_surface(generator, recording, offsets, time, tstar, amplitude)
    else:
        spectra = recording.spectra(time, tstar, amplitude)
    return Case(
        Gather(recording.traces(spectra), recording.dt, offsets), picks, earth.truth, recording
    )


def _with_sea_surface(generator, recording, offsets, time, tstar, amplitude):
    """Source and receiver ghosts at each ray's own angle, and two reverberations in shallow water."""
    sine = np.abs(np.gradient(time, axis=0) / np.gradient(np.abs(offsets))[:, None]) * 1500
    cosine = np.sqrt(1 - np.minimum(sine, 0.95) ** 2)
    source, receiver = generator.uniform(5, 8) / 750, generator.uniform(6, 12) / 750
    spectra = sum(
        recording.spectra(time + lag * cosine, tstar, sign * amplitude)
        for lag, sign in ((0, 1), (source, -0.95), (receiver, -0.95), (source + receiver, 0.9))
    )
    bounce = generator.uniform(0.1, 0.3) * np.exp(
        -2j * np.pi * recording.frequencies * generator.uniform(0.04, 0.12)
    )
    return spectra * (1 - 2 * bounce + 3 * bounce**2)


def with_statics(case, generator):
    """Statics of 5 ms, gains that vary by half, and one trace in twenty reversed."""
    count = len(case.gather.traces)
    statics = generator.normal(0, 0.005, (count, 1))
    gains = generator.lognormal(0, 0.4, count) * np.where(generator.random(count) < 0.05, -1, 1)
    return case.filtered(lambda f: gains[:, None] * np.exp(-2j * np.pi * f * statics))


def with_weathering(case, generator):
    offsets, peak = case.gather.positions, case.recording.peak
    return case.filtered(lambda f: weathering(generator, offsets, f, peak))


def with_dull_geophones(case, generator):
    """One in seven is loosely planted, and cuts the band from about the wavelet's peak on."""
    is_dull = generator.random((len(case.gather.traces), 1)) < 1 / 7
    corners = case.recording.peak * generator.uniform(0.5, 1.2, is_dull.shape)
    return case.filtered(lambda f: 1 / (1 + 1j * f * is_dull / corners))


def with_band_pass(case, generator):
    """A trapezoid, whose upper ramp lies where the wavelet is still strong."""
    corners = np.outer(generator.uniform([0.15, 1.3], [0.3, 2]), [1, 1.3]).ravel()
    return case.filtered(lambda f: np.interp(f / case.recording.peak, corners, [0, 1, 1, 0]))


def with_bad_traces(case, generator):
    """A tenth of the traces dead, and a tenth clipped at the level of the lower reflection."""
    traces, fate = case.gather.traces.copy(), generator.random(len(case.gather.traces))
    traces[fate < 0.1] = 0
    traces[fate > 0.9] = np.clip(traces[fate > 0.9], -2 * case.level, 2 * case.level)
    return case.with_traces(traces)


def with_ground_roll(case, generator):
    """A dispersed surface wave, up to twenty times as strong as the lower reflection."""
    gather, count = case.gather, 4 * case.gather.traces.shape[1]
    f, distance = np.fft.rfftfreq(count, gather.dt), np.abs(gather.positions)[:, None]
    peak = generator.uniform(7, 14)
    velocity = generator.uniform(250, 500) * (1 + 0.8 * np.exp(-f / peak))
    waves = f**2 * np.exp(-((f / peak) ** 2) - (2j + 1 / 60) * np.pi * f * distance / velocity)
    roll = np.fft.irfft(waves / np.sqrt(distance + 50), count)[:, : count // 4]
    late = np.abs(roll[:, gather.times > case.picks["t1"]]).max()
    return case.with_traces(gather.traces + generator.uniform(5, 20) * case.level * roll / late)


def with_guided_waves(case, generator):
    """Guided waves in the reflections' own band: a slow train of 3 to 30 times the upper reflection's
    size, which crosses it within the spread."""
    gather, recording, count = case.gather, case.recording, 4 * case.gather.traces.shape[1]
    f, distance = np.fft.rfftfreq(count, gather.dt), np.abs(gather.positions)[:, None]
    peak = recording.peak * generator.uniform(0.5, 1.2)
    velocity = case.picks["v1"] * generator.uniform(0.25, 0.7) * (1 + 0.2 * np.exp(-f / peak))
    waves = f**2 * np.exp(-((f / peak) ** 2) - (2j + 1 / 100) * np.pi * f * distance / velocity)
    guided = np.fft.irfft(waves / np.sqrt(distance + 50), count)[:, : count // 4]
    is_upper = np.abs(gather.times - case.picks["t1"]) < 0.1
    size = np.abs(gather.traces[:, is_upper]).max() / np.abs(guided[:, is_upper]).max()
    return case.with_traces(
        gather.traces + np.exp(generator.uniform(*np.log([3, 30]))) * size * guided
    )


def with_hum(case, generator):
    """Mains and its third harmonic, up to as strong as the signal, nearly in phase along the spread."""
    gather, count = case.gather, len(case.gather.traces)
    mains = generator.choice([50, 60]) + generator.normal(0, 0.05)
    phase = 2 * np.pi * mains * gather.times + generator.normal(0, 0.7, (count, 1))
    hum = np.sin(phase) + 0.3 * np.sin(3 * phase) * (3 * mains < gather.nyquist)
    size = generator.uniform(0.1, 1) * generator.lognormal(0, 0.5, (count, 1))
    return case.with_traces(gather.traces + case.level * size * hum)


def with_slow_gain(case, generator):
    times = case.gather.times + 0.05
    gain = times ** generator.uniform(0.5, 2.5) * np.exp(
        0.3 * np.sin(generator.uniform(1, 4) * times)
    )
    return case.with_traces(case.gather.traces * gain)


def blocky_cases(generator):
    """Each interval of three to five thick layers, with converted waves and multiples."""
    count = generator.integers(3, 6)
    vp = generator.uniform(1700, 2100) * np.cumprod(
        np.r_[1, generator.uniform(1.12, 1.28, count - 1)]
    )
    qp = np.r_[
        generator.uniform(60, 130), np.exp(generator.uniform(np.log(20), np.log(150), count - 1))
    ]
    rho = 2000 + np.cumsum(np.r_[0, generator.uniform(60, 220, count - 1)])
    thick = generator.uniform(280, 550, count)
    model = LayeredModel(thick, vp, vp / generator.uniform(1.75, 2.05, count), rho, qp, 0.6 * qp)
    # A record that ends within the last pulse is a fair hard case; one that lacks it is refused.
    deepest = _picks(model, 1, count - 1, 10)["t2"] / 0.002
    samples = 900 if deepest < 899 else round(deepest) + 100
    gather = model_gather(model, 12.5 * np.arange(1, 121), sz=10, nt=samples, dt=0.002, fmax=125)
    return [
        Case(gather, _picks(model, layer, layer + 1, 10), 1 / qp[layer])
        for layer in range(1, count - 1)
    ]


def layered_case(generator, marine, free):
    """Beds of about 8 ms under a cover of rock or water. The truth includes their scattering."""
    count, peak = 170, generator.uniform(18, 25)
    times = generator.uniform(0.003, 0.013, count)
    contrast = np.cumsum(0.012 * reflectivity(generator, count))
    vp = (generator.uniform(1900, 2200) + 600 * np.cumsum(times)) * np.exp(1.2 * contrast)
    rho = 2100 * np.exp(0.8 * contrast)
    top, base = generator.integers(35, 50), generator.integers(115, 135)
    qp = np.full(count, generator.uniform(70, 140))
    qp[top:base] = np.exp(generator.uniform(np.log(30), np.log(120)))
    cover = (1500, 0, 1000, np.inf) if marine else (0.95 * vp[0], 0.5 * vp[0], 2050, 70)
    columns = [
        np.r_[first, rest] for first, rest in zip(cover, (vp, vp / 1.9, rho, qp), strict=True)
    ]
    thick = np.r_[generator.uniform(200, 300), vp * times / 2]
    model = LayeredModel(thick, *columns, 0.6 * columns[3])
    gather = model_gather(
        model, np.linspace(50, 1200, 47), sz=7, rz=9 * marine, comp="p" if marine else "z",
        free=free, freq=peak, nt=450, dt=0.004,
    )  # fmt: skip
    scattering = _scattering_tstar((vp * rho)[top - 1 : base], times[top:base], peak)
    truth = 1 / qp[top] + scattering / times[top:base].sum()
    return Case(gather, _picks(model, top + 1, base + 1, 7 + 9 * marine), truth)


def _scattering_tstar(impedance, times, peak):
    """From the lossless two-way transmission at normal incidence, by propagator matrices."""
    f = np.linspace(0.3, 2.2, 60) * peak
    pressure, velocity = np.ones(60, complex), np.ones(60, complex) / impedance[-1]
    for z, time in zip(impedance[:0:-1], times[::-1], strict=True):
        cosine, sine = np.cos(np.pi * f * time), 1j * np.sin(np.pi * f * time)
        pressure, velocity = (
            cosine * pressure + sine * z * velocity,
            cosine * velocity + sine * pressure / z,
        )
    return np.polyfit(f, 2 * np.log(np.abs(pressure + impedance[0] * velocity)), 1)[0] / np.pi


def _picks(model, top, base, buried):
    """At the bases of these layers, counted from 1; `buried` is the source's plus receiver's depth."""
    times = 2 * model.thick / model.vp
    times[0] -= buried / model.vp[0]
    t, v = np.cumsum(times), np.sqrt(np.cumsum(times * model.vp**2) / np.cumsum(times))
    return {"t1": t[top - 1], "v1": v[top - 1], "t2": t[base - 1], "v2": v[base - 1]}
