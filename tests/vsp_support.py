"""VSPs made with none of the package's code."""

import numpy as np
from scipy.optimize import brentq

DT, COUNT, LENGTH = 0.004, 200, 1024
FREQUENCIES = np.fft.rfftfreq(LENGTH, DT)[1:]
OMEGA = 2 * np.pi * FREQUENCIES
DELAY = 0.06
DEPTHS = np.arange(110.0, 900, 30)
LAYERS = {"tops": (0, 300, 640, 880), "velocity": (1900, 2500, 3200, 4000), "q": (30, 80, 45, 100)}
ZINT = (110, 300, 640, 880)
TRUTH = 1 / np.array(LAYERS["q"][:3])


def in_time(spectra, peak=35):
    """With a Ricker that peaks at DELAY; `peak` may have a value a trace."""
    ratio = (FREQUENCIES / np.reshape(peak, (-1, 1))) ** 2
    spectra = spectra * ratio * np.exp(-ratio - 1j * OMEGA * DELAY)
    return np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))))[:, :COUNT]


def complex_velocity(velocity, q):
    return velocity * (1 + (np.log(FREQUENCIES / 35) / np.pi + 0.5j) / q)


def plane_wave(depths, tops, velocity, q):
    """Spectra at normal incidence, with every multiple, by the recursion for reflectivity."""
    speeds = [complex_velocity(*layer) for layer in zip(velocity, q, strict=True)]
    crossings = [np.exp(-1j * OMEGA * h / v) for h, v in zip(np.diff(tops), speeds, strict=False)]
    at_top, at_base = [0 * OMEGA], []
    for layer in reversed(range(len(crossings))):
        r = (speeds[layer] - speeds[layer + 1]) / (speeds[layer] + speeds[layer + 1])
        at_base.insert(0, (r + at_top[0]) / (1 + r * at_top[0]))
        at_top.insert(0, at_base[0] * crossings[layer] ** 2)
    down = [1]
    for layer, crossing in enumerate(crossings):
        down.append(down[-1] * crossing * (1 + at_base[layer]) / (1 + at_top[layer + 1]))
    spectra = []
    for depth in depths:
        layer = np.searchsorted(tops, depth, "right") - 1
        way = np.exp(-1j * OMEGA * (depth - tops[layer]) / speeds[layer])
        spectra.append(down[layer] * (way + at_top[layer] / way))
    return np.array(spectra)


def layered_vsp(depths=DEPTHS, peak=35):
    return in_time(plane_wave(depths, **LAYERS), peak)


def force_vsp(depths, offset, vp, vs, qp, qs):
    """Stokes's solution for a vertical force in a whole space: P, S and their near fields."""
    distance = np.hypot(depths, offset)[:, None]
    along = (depths[:, None] / distance) ** 2
    spectra = 0
    for speed, far, sign in (
        (complex_velocity(vp, qp), along, 1),
        (complex_velocity(vs, qs), 1 - along, -1),
    ):
        phase = 1j * OMEGA * distance / speed
        near = sign * (3 * along - 1) * (1 / phase + 1 / phase**2)
        spectra = spectra + (far + near) * np.exp(-phase) / (speed**2 * distance)
    return in_time(spectra)


def offset_vsp(depths, offset, tops, velocity, q):
    """The direct wave alone, along rays that obey Snell's law."""
    velocity, spectra = np.array(velocity, float), []
    for depth in depths:
        thick = np.diff(np.minimum([*tops, np.inf], depth))
        h, v, loss = thick[thick > 0], velocity[thick > 0], np.array(q)[thick > 0]
        p = brentq(lambda p: h @ np.tan(np.arcsin(p * v)) - offset, 0, 0.999999 / v.max())  # noqa: B023
        times = h / (v * np.cos(np.arcsin(p * v)))
        spectra.append(np.exp(-1j * OMEGA * (times @ (1 / complex_velocity(1, loss[:, None])))))
    return in_time(np.array(spectra))


def with_noise(traces, level, seed=1):
    noise = np.random.default_rng(seed).standard_normal(traces.shape)
    return traces + level * np.abs(traces).max(axis=-1, keepdims=True) * noise
