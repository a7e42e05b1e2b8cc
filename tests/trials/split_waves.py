"""Random radial and transverse gathers of split converted waves, all of one shape."""

from dataclasses import dataclass, replace

import numpy as np

from anelastic import LayeredModel, model_gather
from trials.converted_shots import low_recording
from trials.rays import reflectivity

FOLD, SAMPLES, DT = 36, 500, 0.004


@dataclass
class Splitting:
    """`components` is (radial or transverse, trace, time), with a peak of about 1 at `times`."""

    components: np.ndarray
    azimuth: np.ndarray
    times: np.ndarray
    fast: float
    delay: float

    def with_noise(self, generator, share):
        noise = share * generator.standard_normal(self.components.shape)
        return replace(self, components=self.components + noise)

    def turned(self, degrees):
        """As recorded by geophones that are turned clockwise, by one angle or one a trace."""
        angle = np.radians(degrees) * np.ones((FOLD, 1))
        radial, transverse = self.components
        motion = (radial + 1j * transverse) * np.exp(-1j * angle)
        return replace(self, components=np.array([motion.real, motion.imag]))


def _geometry(generator):
    """The fast direction, and the azimuths: a line well off the symmetry planes, or all round."""
    fast = generator.uniform(0, 180)
    if generator.random() < 0.5:
        return fast, np.full(FOLD, fast + generator.choice([-1, 1]) * generator.uniform(20, 70))
    return fast, generator.uniform(0, 360, FOLD)


def _scaled(components, times):
    is_near = np.abs(DT * np.arange(SAMPLES) - times[:, None]) < 0.06
    return components / np.median((np.hypot(*components) * is_near).max(axis=1))


def by_rays(generator, split=True, dense=False, slow_loss=0.0):
    """One event, or one of 1 to 4 times the rms of a train, all from below the fractured layer.

    The slow wave has up to `slow_loss` seconds more t*, which makes the delay vary with frequency.
    """
    recording, (fast, azimuth) = low_recording(generator, SAMPLES * DT), _geometry(generator)
    t0, velocity = generator.uniform(0.9, 1.3), generator.uniform(1300, 1800)
    offset = np.linspace(0.2, generator.uniform(0.5, 0.8), FOLD)[:, None] * t0 * velocity
    lags = DT * np.arange(-100, 101) if dense else np.zeros(1)
    strength = reflectivity(generator, len(lags))
    strength[len(lags) // 2] = generator.uniform(1, 4)
    time = np.hypot(t0 + lags, offset / (velocity + 300 * lags))
    amplitude, tstar = strength * offset / time**2, time / generator.uniform(50, 120)
    delay = split * generator.uniform(0.008, 0.03)
    first = recording.spectra(time, tstar, amplitude)
    extra_loss, gain = slow_loss * generator.random(), 1 + split * generator.uniform(-0.2, 0.2)
    second = gain * recording.spectra(time + delay, tstar + extra_loss, amplitude)
    turn = np.radians(fast - azimuth)[:, None]
    cosine, sine = np.cos(turn), np.sin(turn)
    spectra = cosine**2 * first + sine**2 * second, cosine * sine * (first - second)
    components, times = (
        np.array([recording.traces(each) for each in spectra]),
        time[:, len(lags) // 2],
    )
    return Splitting(_scaled(components, times), azimuth, times, fast, delay)


def by_waves(generator, split=True):
    """Plane waves within 8° of the vertical, converted at the base of a layer with upright cracks."""
    fast, azimuth = _geometry(generator)
    azimuth = azimuth[::4]  # each trace is recorded four times, which is cheaper to model
    thick = np.r_[generator.uniform(300, 400), generator.uniform(500, 700), 0]
    vp = generator.uniform(1900, 2300) * np.array([1, 1.1, 1.35])
    vs, gamma = vp / [2.1, 2, 1.8], split * generator.uniform(0.02, 0.05)
    model = LayeredModel(
        thick, vp, vs, [2000, 2100, 2350], 120, generator.uniform(50, 100),
        gamma1=[0, gamma, 0], azimuth=fast - 90,
    )  # fmt: skip
    slowness, peak = np.linspace(0.06, 0.14, FOLD // 4) / vp[1], generator.uniform(15, 25)
    record = {"wave": "plane", "sz": 1, "dt": DT, "nt": SAMPLES, "freq": peak, "fref": peak}
    components = [model_gather(model, slowness, azimuth=azimuth, comp=c, **record) for c in "rt"]
    times = sum(np.sqrt(v**-2 - slowness[:, None] ** 2) @ thick for v in (vp, vs))
    delay = thick[1] / vs[1] * (1 - (1 + 2 * gamma) ** -0.5)
    traces = _scaled(np.array([each.traces for each in components]), times)
    return Splitting(
        traces.repeat(4, axis=1), azimuth.repeat(4), times.repeat(4) - delay, fast, delay
    )
