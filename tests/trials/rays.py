"""Trains of ray-traced reflections from a random earth with an interface every few milliseconds."""

from dataclasses import dataclass

import numba
import numpy as np


def wavelet_spectrum(generator, frequencies, peak):
    """A Ricker, a band-passed impulse of minimum phase, or a correlated sweep."""
    kind, f = generator.integers(3), frequencies / peak
    if kind == 0:
        return f**2 * np.exp(1 - f**2) + 0j
    if kind == 1:
        low, high = 1j * f / generator.uniform(0.2, 0.4), 1j * f / generator.uniform(1.5, 2)
        third = (1 + high) * (1 + high + high**2)
        pulse = low**2 / (1 + np.sqrt(2) * low + low**2) / third**2
        return pulse * np.exp(4 * high)  # the picks are of its peak, not its onset
    first, last = generator.uniform(0.2, 0.3), generator.uniform(1.9, 2.4)
    ramps = np.clip((f - first) / 0.25, 0, 1) * np.clip((last - f) / 0.5, 0, 1)
    return np.sin(np.pi / 2 * ramps) ** 2 + 0j


def reflectivity(generator, count):
    """Heavy-tailed and blue, as in well logs, with unit variance."""
    colour = generator.uniform(0.2, 0.8)
    spikes = generator.laplace(size=count + 1) / np.sqrt(2 * (1 + colour**2))
    return spikes[1:] - colour * spikes[:-1]


@dataclass
class Earth:
    """Layers of one two-way time `step`; interfaces `top` and `base` bound the target."""

    step: float
    velocity: np.ndarray
    invq: np.ndarray
    strength: np.ndarray
    gradient: np.ndarray
    top: int
    base: int

    @classmethod
    def random(cls, generator, duration, t1, t2, step=0.004):
        """Velocity rises in a ramp and in steps, and Q changes every few hundred milliseconds."""
        count, top, base = (round(each / step) for each in (duration, t1, t2))
        jumps = np.zeros(count)
        jumps[[top, base]] = generator.uniform(0, 0.12, 2)
        ramp = generator.uniform(1600, 2300) + generator.uniform(200, 800) * step * np.arange(count)
        layer = np.cumsum(generator.random(count) < step / 0.5)
        invq = 1 / generator.uniform(60, 160, layer[-1] + 1)[layer]
        invq[top:base] = np.exp(-generator.uniform(np.log(30), np.log(150)))
        strength = reflectivity(generator, count)
        gradient = -0.8 * strength + 0.6 * reflectivity(generator, count)
        return cls(step, ramp * np.cumprod(1 + jumps), invq, strength, gradient, top - 1, base - 1)

    @property
    def truth(self):
        return self.invq[self.top + 1 : self.base + 1].mean()

    def mark(self, generator, size):
        """Make the two bounding reflections about `size` times the rms of the others."""
        for index in (self.top, self.base):
            self.strength[index] = size * generator.choice([-1, 1]) * generator.uniform(0.8, 1.25)
            self.gradient[index] = self.strength[index] * generator.uniform(-1.5, 0.5)

    def picks(self, generator):
        """Times good to a few milliseconds, and velocities to a percent."""
        picks = {}
        for number, index in ((1, self.top), (2, self.base)):
            picks[f"t{number}"] = self.step * (index + 1) + generator.uniform(-0.004, 0.004)
            velocity = np.sqrt(np.mean(self.velocity[: index + 1] ** 2))
            picks[f"v{number}"] = velocity * generator.uniform(0.99, 1.01)
        return picks

    def rays(self, offsets):
        """Time, t* and amplitude of each (offset, interface). Wide angles fade out."""
        used = np.flatnonzero(self.strength)
        time, tstar, sine = _trace(self.velocity, self.invq, self.step, used, np.abs(offsets))
        fade = np.clip((0.85 - sine) / 0.12, 0, 1)
        return time, tstar, (self.strength[used] + self.gradient[used] * sine**2) * fade / time


@numba.njit(cache=True)
def _trace(velocity, invq, step, used, offsets):
    slowness = np.linspace(0, 0.999, 400) / velocity.min()
    x, tau, loss = np.zeros(400), np.zeros(400), np.zeros(400)
    time, tstar, sine = np.zeros((3, len(offsets), len(used)))
    live, column = 400, 0
    for layer in range(used[-1] + 1):
        live = min(live, np.searchsorted(slowness, 0.99 / velocity[layer]))
        cosine = np.sqrt(1 - (slowness[:live] * velocity[layer]) ** 2)
        x[:live] += step * velocity[layer] ** 2 * slowness[:live] / cosine
        tau[:live] += step * cosine
        loss[:live] += step * invq[layer] / cosine
        if layer == used[column]:
            ray = np.interp(offsets, x[:live], np.arange(live) * 1.0)
            near = (ray + 0.5).astype(np.int64)
            p = ray * slowness[1]
            # The trapezoid rule on dt = p·dx, from the nearest traced ray.
            time[:, column] = (
                tau[near]
                + slowness[near] * x[near]
                + (p + slowness[near]) / 2 * (offsets - x[near])
            )
            tstar[:, column] = np.interp(offsets, x[:live], loss[:live])
            sine[:, column] = p * velocity[layer]
            column += 1
    return time, tstar, sine


def arrivals_spectra(time, tstar, amplitude, frequencies, fref):
    """The sum of delayed, attenuated spikes on each trace, with Futterman's dispersion."""
    f = np.maximum(frequencies, 1e-6)
    tables, indices = [], []
    for values, unit, exponent in (
        (time, 2e-5, -2j * np.pi * f),
        (tstar, 4e-6, f * (2j * np.log(f / fref) - np.pi)),
    ):
        steps = np.rint(np.where(amplitude == 0, 0, values) / unit).astype(np.int64)
        size = int(np.sqrt(steps.max())) + 1
        for scale, index in ((size, steps // size), (1, steps % size)):
            powers = np.empty((size + 1, len(f)), complex)
            powers[0], powers[1:] = 1, np.exp(scale * unit * exponent)
            tables.append(np.cumprod(powers, axis=0).astype(np.complex64))
            indices.append(index)
    return _sum(*tables, *indices, amplitude.astype(np.float32))


@numba.njit(cache=True, fastmath=True)
def _sum(a, b, c, d, i, j, k, m, amplitude):
    spectra = np.zeros((len(amplitude), a.shape[1]), np.complex64)
    for x in range(len(amplitude)):
        for r in range(amplitude.shape[1]):
            if amplitude[x, r]:
                p, q, s, t = a[i[x, r]], b[j[x, r]], c[k[x, r]], d[m[x, r]]
                for f in range(a.shape[1]):
                    spectra[x, f] += amplitude[x, r] * (p[f] * q[f] * (s[f] * t[f]))
    return spectra


@dataclass
class Recording:
    """The sampling and the wavelet of a survey. Spectra stop at four times the peak frequency."""

    dt: float
    count: int
    peak: float
    frequencies: np.ndarray
    wavelet: np.ndarray
    length: int

    @classmethod
    def random(cls, generator, duration):
        peak = generator.uniform(25, 50)
        dt = generator.choice([0.002, 0.004] if peak < 35 else [0.001, 0.002])
        length = 64 * int((duration + 0.9) / dt / 64 + 1)
        frequencies = np.fft.rfftfreq(length, dt)
        frequencies = frequencies[frequencies < 4 * peak]
        fade = np.sin(np.pi / 2 * np.clip(5 - 5 * frequencies / frequencies[-1], 0, 1)) ** 2
        wavelet = fade * wavelet_spectrum(generator, frequencies, peak)
        return cls(dt, round(duration / dt), peak, frequencies, wavelet, length)

    @property
    def times(self):
        return self.dt * np.arange(self.count)

    def traces(self, spectra):
        return np.fft.irfft(spectra * self.wavelet, self.length)[:, : self.count]

    def spectra(self, time, tstar, amplitude):
        is_recorded = time < self.count * self.dt + 0.2
        return arrivals_spectra(time, tstar, amplitude * is_recorded, self.frequencies, self.peak)

    def noise(self, generator, traces, kind):
        """Of unit rms: white, in the source's band, or white and swelling with time and trace."""
        if kind == "inband":
            shape = (traces, len(self.frequencies), 2)
            noise = self.traces(generator.standard_normal(shape).view(complex)[..., 0])
        else:
            noise = generator.standard_normal((traces, self.count))
        if kind == "varying":
            phase = generator.uniform(0, 7) + generator.uniform(2, 6) * self.times
            noise *= np.exp(0.7 * np.sin(phase) + 0.3 * generator.standard_normal((traces, 1)))
        return noise / noise.std()


def swell(generator, shape, dt, peak):
    """Noise of unit rms, three to four octaves below the `peak` frequency, and another on each trace."""
    f = np.fft.rfftfreq(4 * shape[-1], dt) / (generator.uniform(0.06, 0.16) * peak)
    white = np.fft.rfft(generator.standard_normal((*shape[:-1], 4 * shape[-1])))
    noise = np.fft.irfft(white * f / (1 + f**5))[..., : shape[-1]]
    return noise / noise.std()


def hum(generator, shape, dt):
    """Mains of about unit height, of another strength and phase on each trace."""
    mains, each = generator.choice([50, 60]) + generator.normal(0, 0.05), (*shape[:-1], 1)
    phase = 2 * np.pi * mains * dt * np.arange(shape[-1]) + generator.uniform(0, 7, each)
    return generator.lognormal(0, 0.5, each) * np.sin(phase)


def weathering(generator, offsets, frequencies, peak):
    """Each trace's response to a t* of 1 ms rms, which is smooth over a sixth of the spread."""
    places, f = np.abs(offsets) / np.ptp(np.abs(offsets)), np.maximum(frequencies, 1e-3)
    waves = np.cos(np.outer(places, generator.normal(0, 6, 20)) + generator.uniform(0, 7, 20))
    tstar = 0.005 + 0.001 * waves.sum(axis=1) / np.sqrt(10)
    return np.exp(np.outer(tstar, f * (2j * np.log(f / peak) - np.pi)))


def complex_velocity(velocity, q, frequencies, fref):
    """Kjartansson's constant Q, for a phase velocity at `fref`. Frequency is the last axis."""
    power = np.arctan(1 / np.asarray(q)[..., None]) / np.pi
    dispersion = (1j * np.maximum(frequencies, 1e-3) / fref) ** power
    return np.asarray(velocity)[..., None] * np.cos(np.pi * power / 2) * dispersion


def resonance(frequencies, natural, damping):
    """A mass on a spring, as a geophone or a base plate is on the ground."""
    ratio = frequencies / natural
    return (1 + 2j * damping * ratio) / (1 - ratio**2 + 2j * damping * ratio)
