"""Uncorrelated vibroseis records in closed form, made with none of the package's code."""

import numpy as np

FIELD = {"low": 10, "high": 300, "length": 20, "dt": 0.001, "taper": 0.25}
PAPER = {"low": 2, "high": 100, "length": 2.5, "dt": 0.002, "taper": 0.15}
SMALL = {"low": 8, "high": 120, "length": 6, "dt": 0.002, "taper": 0.2}


def chirp(low, high, length, dt, taper, overtones=()):
    t = np.arange(round(length / dt) + 1) * dt
    phase = 2 * np.pi * (low * t + (high - low) * t**2 / (2 * length))
    ends = np.sin(np.pi / 2 * np.clip(np.minimum(t, length - t) / taper, 0, 1)) ** 2
    rate = low + (high - low) * t / length
    wave = np.sin(phase)
    for order, size in enumerate(overtones, 2):
        wave += size * np.sin(order * phase) * np.clip((0.5 / dt - order * rate) / 20, 0, 1)
    return ends * wave


def power_law(q, speed=2000, fref=50):
    """Each law gives complex slowness as a function of frequency."""
    gamma = np.arctan(1 / q) / np.pi
    return lambda f: (f / fref) ** -gamma * (1 - 1j * np.tan(np.pi * gamma / 2)) / speed


def log_law(q, speed=2000, fref=50):
    return lambda f: 1 / (speed * (1 + np.log(f / fref) / (np.pi * q) + 0.5j / q))


def relaxation(q, peak, speed=2000):
    """A standard linear solid whose Q is lowest, `q`, at the frequency `peak`."""
    ratio = np.sqrt(1 + 1 / q**2) + 1 / q
    return lambda f: np.sqrt((1 + 1j * f / peak / ratio) / (1 + 1j * f / peak * ratio)) / speed


def velocities(slowness, f):
    """Phase and group velocity."""
    lag = lambda f: f * slowness(f).real  # noqa: E731
    return f / lag(f), 2e-4 / (lag(f + 1e-4) - lag(f - 1e-4))


def record(sweep, slowness, distances, *, listen=2, overtones=(), echoes=(), source=1, turn=0):
    """`echoes` are (extra path, size); `source` is a filter; `turn` advances the phase, in degrees."""
    sent = chirp(**sweep, overtones=overtones)
    count = len(sent) + round(listen / sweep["dt"])
    length = 2 ** int(np.log2(4 * count))
    f = np.fft.rfftfreq(length, sweep["dt"])[1:]
    spectrum = np.fft.rfft(sent, length)[1:] * np.exp(1j * np.radians(turn))
    spectrum *= source(f) if callable(source) else source
    wavenumber = 2 * np.pi * f * slowness(f)
    spectrum *= 1 + sum(size * np.exp(-1j * wavenumber * path) for path, size in echoes)
    traces = [
        np.fft.irfft(np.append(0, spectrum * np.exp(-1j * wavenumber * each) / each))[:count]
        for each in np.atleast_1d(distances)
    ]
    return np.array(traces, np.float32)


def noisy(traces, level, seed=0):
    """White noise of `level` times each trace's root mean square."""
    noise = np.random.default_rng(seed).standard_normal(traces.shape)
    return (traces + level * traces.std(axis=1, keepdims=True) * noise).astype(np.float32)
