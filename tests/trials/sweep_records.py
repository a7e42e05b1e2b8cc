"""Random uncorrelated vibroseis records of a direct wave in rock of constant Q."""

from dataclasses import dataclass

import numpy as np

from trials.rays import complex_velocity, resonance

DT, LENGTH = 0.002, 4096
FREQUENCIES = np.maximum(np.fft.rfftfreq(LENGTH, DT), 1e-3)


@dataclass
class Record:
    """A trace is the ground's `force` through its `response`, both as spectra."""

    envelope: np.ndarray
    phase: np.ndarray
    top: float
    distance: np.ndarray
    speed: float
    invq: float
    force: np.ndarray
    response: np.ndarray

    @classmethod
    def random(cls, generator):
        length, first, top = generator.uniform([3, 6, 70], [5, 12, 120])
        t = np.arange(0, length, DT)
        ramp = np.clip(np.minimum(t, length - t) / generator.uniform(0.2, 0.4), 0, 1)
        envelope = np.sin(np.pi / 2 * ramp) ** 2
        phase = 2 * np.pi * t * (first + (top - first) * t / (2 * length))
        distance = np.linspace(
            *generator.uniform([200, 700], [350, 1100]), generator.integers(12, 25)
        )
        q = np.exp(generator.uniform(np.log(25), np.log(90)))
        speed = generator.uniform(1700, 2600)
        velocity = complex_velocity(speed, q, FREQUENCIES, 50)
        response = np.exp(-2j * np.pi * np.outer(distance, FREQUENCIES / velocity))
        force = np.fft.rfft(envelope * np.sin(phase), LENGTH)
        return cls(
            envelope, phase, top, distance, speed, 1 / q, force, response / distance[:, None]
        )

    @property
    def pilot(self):
        return self.envelope * np.sin(self.phase)

    def traces(self):
        return np.fft.irfft(self.force * self.response)[:, : len(self.phase) + round(1.2 / DT)]


def add_plate_resonance(record, generator):
    """Above the sweep, and the same on every trace."""
    natural, damping = generator.uniform([1.5 * record.top, 0.1], [3 * record.top, 0.5])
    record.force *= resonance(FREQUENCIES, natural, damping)


def add_geophone_resonances(record, generator):
    """Above the sweep, and of another frequency under each geophone."""
    natural = generator.uniform(2, 3) * generator.lognormal(0, 0.15, (len(record.distance), 1))
    record.response *= resonance(FREQUENCIES, natural * record.top, generator.uniform(0.1, 0.5))


def add_tilt(record, generator):
    """The ground force departs from the pilot by 1 to 4 dB across the sweep, in phase with it."""
    decibels = generator.choice([-1, 1]) * generator.uniform(1, 4)
    record.force *= 10 ** (decibels / 20 * np.minimum(FREQUENCIES / record.top, 1.5))


def add_sensor(record, generator):
    """Of velocity or of acceleration, where the pilot is displacement."""
    record.response *= (1j * FREQUENCIES) ** generator.integers(1, 3)


def add_geophone(record, generator):
    """Of velocity, and tuned to 4.5 or 10 Hz."""
    ratio = 1j * FREQUENCIES / generator.choice([4.5, 10])
    record.response *= ratio**3 / (1 + 1.4 * ratio + ratio**2)


def add_harmonics(record, generator):
    """The second; the third would alias."""
    harmonic = record.envelope * np.sin(2 * record.phase + generator.uniform(0, 7))
    record.force += generator.uniform(0.05, 0.3) * np.fft.rfft(harmonic, LENGTH)


def add_near_field(record, generator):
    """The P wave's part of Stokes's solution, straight below a vertical force."""
    velocity = complex_velocity(record.speed, 1 / record.invq, FREQUENCIES, 50)
    ikr = 2j * np.pi * np.outer(record.distance, FREQUENCIES / velocity)
    record.response *= np.where(FREQUENCIES > 1, 1 + 2 / ikr + 2 / ikr**2, 1)


def add_interface(record, generator):
    """Up to 60 m beyond the farthest receiver, where its reflection merges with the direct wave."""
    lag = 2 * (record.distance[-1] + generator.uniform(3, 60) - record.distance) / record.speed
    size = generator.choice([-1, 1]) * generator.uniform(0.05, 0.25)
    record.response *= 1 + size * np.exp(-np.pi * np.outer(lag, FREQUENCIES) * (2j + record.invq))


def add_reflection(record, generator):
    lag = generator.uniform(0.1, 0.3) * (record.distance[0] / record.distance[:, None]) ** 0.5
    size = generator.choice([-1, 1]) * generator.uniform(0.1, 0.35)
    record.response *= 1 + size * np.exp(-np.pi * FREQUENCIES * lag * (2j + record.invq))
