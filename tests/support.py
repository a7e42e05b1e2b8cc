"""What tests share: running programs, the optional shared data, and independent synthetics."""

import csv
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from anelastic import Gather

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("ANELASTIC_SHARED", ROOT.parent / "shared"))
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared data folder is absent")


def shell(command, check=True, **variables):
    """Run a pipe of installed programs in the test's directory. Any stage may fail it."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        env={**os.environ, "PATH": path, **variables},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert done.returncode == 0 or not check, done.stderr
    return done


def table(command, **variables):
    """The table that a command writes, as {column: values}."""
    rows = list(
        csv.DictReader(io.StringIO(shell(f"{command} | sfqtable format=csv", **variables).stdout))
    )
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def refusal(command):
    """The one line with which a program refuses; it must leave no file and no output."""
    before = set(Path().iterdir())
    done = shell(f"{command} > refused.out", check=False)
    assert done.returncode == 1, done.stderr
    assert done.stderr.count("\n") == 1 and "internal error" not in done.stderr, done.stderr
    assert Path("refused.out").read_bytes() == b""
    Path("refused.out").unlink()
    assert set(Path().iterdir()) == before
    return done.stderr


def ricker(times, peak):
    argument = (np.pi * peak * times) ** 2
    return (1 - 2 * argument) * np.exp(-argument)


def trace_ray(thick, velocity, offset):
    """Two-way time in each layer of the reflection from the base of the last, by Snell's law."""
    thick, velocity = np.asarray(thick, float), np.asarray(velocity, float)

    def miss(p):
        return 2 * np.sum(thick * np.tan(np.arcsin(p * velocity))) - abs(offset)

    slowness = brentq(miss, 0, (1 - 1e-12) / velocity.max(), xtol=1e-18)
    return 2 * thick / (velocity * np.cos(np.arcsin(slowness * velocity)))


def layered_gather(thick, velocity, q, offsets, *, nt=800, dt=0.002, peak=35, dispersion=True):
    """A Ricker reflection from the base of each layer, made with none of the package's code."""
    length = 4 * nt
    frequency = np.fft.rfftfreq(length, dt)[1:]
    wavelet = np.fft.rfft(ricker(np.fft.fftfreq(length, 1 / (length * dt)), peak))[1:]
    slowing = 1 - dispersion * np.log(frequency / peak) / (np.pi * np.array(q)[:, None])
    loss = np.pi * frequency / np.array(q)[:, None]
    spectra = np.zeros((len(offsets), length // 2 + 1), complex)
    for spectrum, offset in zip(spectra, offsets, strict=True):
        for count in range(1, len(thick) + 1):
            times = trace_ray(thick[:count], velocity[:count], offset)
            exponent = times @ (loss + 2j * np.pi * frequency * slowing)[:count]
            spectrum[1:] += (-1) ** (count // 3) * wavelet * np.exp(-exponent) / times.sum()
    return Gather(np.fft.irfft(spectra)[:, :nt].astype(np.float32), dt, offsets)


def picks_of(thick, velocity, layer):
    """t1, v1, t2 and v2 of the top and base of a layer, counted from 0."""
    times = 2 * np.divide(thick, velocity)
    t = np.cumsum(times)
    v = np.sqrt(np.cumsum(times * np.square(velocity)) / t)
    return {"t1": t[layer - 1], "v1": v[layer - 1], "t2": t[layer], "v2": v[layer]}


def as_words(parameters):
    return " ".join(f"{name}={value}" for name, value in parameters.items())


def known_miss(reason):
    """Marks a target that is missed today. The test fails if it starts to hold, or breaks otherwise."""
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)
