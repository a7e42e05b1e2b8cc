"""sfqpost with default parameters. Noise is a share of the signal's rms in mid-record."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import segyio

from anelastic import post_q
from support import SHARED
from trials import stacks
from trials.rays import swell
from trials.scoring import Outcome, Scenario, Target, bias_under, miss
from trials.stacks import DT, SAMPLES, Earth
from trials.targets import CALIBRATED, scenario

LAYERS = ("top", "middle", "deep")
UNBIASED = CALIBRATED | {f"{part} bias": Target(-0.001, 0.001) for part in LAYERS}
FIELD = {
    "penobscot": ("penobscot_xl1155.sgy", (0.4, 1.2, 2.0, 3.0)),
    "volve": ("volve_twt_arb.sgy", (0.5, 1.3, 2.2, 3.0)),
}


def line(generator, earth, pulses=None, length=(3, 30), dip=0.0, noise="inband", shares=(0.1, 0.4)):
    series = stacks.reflectivity(generator, 300, np.exp(generator.uniform(*np.log(length))), dip)
    traces = series @ (earth.pulses() if pulses is None else pulses)[:, :SAMPLES]
    traces = stacks.with_noise(generator, traces, generator.uniform(*shares), noise, earth)
    return stacks.with_gain(generator, traces)


def outcomes(earth, table):
    return list(map(Outcome, earth.invq, table["invq"], table["invq_err"], table["flag"]))


def intervals(generator, **kind):
    earth = Earth.drawn(generator)
    return outcomes(earth, post_q(line(generator, earth, **kind), dt=DT, tint=earth.edges).table)


def low_band(generator):
    """Most of the frequencies hold noise alone."""
    earth = replace(Earth.drawn(generator), peak=generator.uniform(10, 18))
    traces = line(generator, earth, length=(30, 300), noise="white")
    return outcomes(earth, post_q(traces, dt=DT, tint=earth.edges).table)


def swollen(generator):
    earth = Earth.drawn(generator)
    traces = line(generator, earth)
    level = generator.uniform(0.5, 2) * traces[:, 250:350].std()
    traces += level * swell(generator, traces.shape, DT, earth.peak)
    return outcomes(earth, post_q(traces, dt=DT, tint=earth.edges).table)


def markers(generator):
    """Six unbroken reflectors of 3 to 12 times the others' rms, which are white where those are blue."""
    earth = Earth.drawn(generator)
    series = stacks.reflectivity(generator, 300, generator.uniform(3, 30))
    sizes = generator.uniform(3, 12) * generator.choice([-1, 1], 6) * generator.uniform(0.6, 1.4, 6)
    series[:, generator.choice(np.arange(50, 560), 6, replace=False)] += sizes * series.std()
    traces = series @ earth.pulses()[:, :SAMPLES]
    traces = stacks.with_noise(generator, traces, generator.uniform(0.1, 0.4), "inband", earth)
    return outcomes(earth, post_q(traces, dt=DT, tint=earth.edges).table)


def ragged(generator):
    """A sloping mute, dead traces, bursts of noise, and a delay."""
    earth = Earth.drawn(generator)
    traces = line(generator, earth, dip=0.001)
    traces *= np.linspace(0.1, 0.8, len(traces))[:, None] < stacks.TIMES
    for trace, sample in generator.integers((300, SAMPLES - 5), size=(15, 2)):
        traces[trace, sample : sample + 5] += 30 * traces.std() * generator.standard_normal(5)
    traces[generator.random(len(traces)) < 0.1] = 0
    return outcomes(earth, post_q(traces[:, 25:], dt=DT, start=25 * DT, tint=earth.edges).table)


def patchy(generator):
    """Over a twentieth of the line the reflections fade, and leave white noise alone."""
    earth = Earth.drawn(generator)
    traces = (
        stacks.reflectivity(generator, 300, generator.uniform(3, 30)) @ earth.pulses()[:, :SAMPLES]
    )
    noise = (
        stacks.with_noise(generator, traces, generator.uniform(0.05, 0.2), "white", earth) - traces
    )
    traces[generator.integers(285) :][:15] *= 0.03
    return outcomes(earth, post_q(traces + noise, dt=DT, tint=earth.edges).table)


def nmo_stack(offsets, generator):
    earth, limit = Earth.drawn(generator), generator.uniform(1.2, 1.6)
    traces = line(generator, earth, earth.stacked_pulses(limit))
    stack = {"vnmo": stacks.VELOCITY, "offsets": offsets, "smute": limit}
    return outcomes(earth, post_q(traces, dt=DT, tint=earth.edges, **stack).table)


def recoloured(generator):
    earth = Earth.drawn(generator)
    traces = line(generator, earth, earth.recoloured_pulses(generator), noise="white")
    return outcomes(earth, post_q(traces, dt=DT, tint=earth.edges).table)


def continuous(generator):
    """Samples of the volume against the true 1/Q, steps and all."""
    earth = Earth.drawn(generator)
    result = post_q(line(generator, earth, dip=0.001), dt=DT, rect2=30)
    where = generator.integers(300, size=12), result.times.searchsorted(np.linspace(0.3, 2.1, 12))
    truth = earth.at(result.times[where[1]])
    return list(map(Outcome, truth, result.volume[where], result.error[where], np.zeros(12)))


def body(length, generator, **keywords):
    """The t* that a lens adds at its middle: the volume's sum from 0.3 s above to 0.3 s below."""
    earth = Earth(np.array([0, 2.4]), np.array([1 / generator.uniform(80, 160)]), 32)
    top, strength = generator.uniform(0.7, 1.1), generator.uniform(0.02, 0.04)
    shape = np.round(4 * np.clip((100 - np.abs(np.arange(400) - 270)) / 40, 0, 1)) / 4
    series = stacks.reflectivity(generator, 400, length)
    traces = stacks.with_body(earth, series, strength * shape, top, top + 0.3)
    traces = stacks.with_noise(generator, traces, generator.uniform(0.05, 0.2), "inband", earth)
    result = post_q(stacks.with_gain(generator, traces), dt=DT, rect2=30, **keywords)
    is_near = np.abs(result.times - top - 0.15) < 0.45
    excess = result.volume[240:300].mean(axis=0) - result.volume[:130].mean(axis=0)
    return [Outcome(0.3 * strength, excess[is_near].sum() * np.diff(result.times)[0], np.nan, 0)]


@cache
def field_line(name, added=0.0):
    """With the added loss applied sample by sample, as a matrix of pulses."""
    with segyio.open(SHARED / "field" / FIELD[name][0], ignore_geometry=True) as tape:
        traces = tape.trace.raw[:][:, :1000].astype(float)
    if not added:
        return traces
    f, t = np.fft.rfftfreq(4096, DT), DT * np.arange(traces.shape[1])[:, None]
    delay = t * (1 - added / np.pi * np.log(np.maximum(f, 0.01) / 30))
    return traces @ np.fft.irfft(np.exp(-np.pi * f * (t * added + 2j * delay)))[:, : len(t)]


def field(name, share, generator):
    """Without noise the truth is the added loss; with it, the estimate before the noise."""
    if not SHARED.is_dir():
        return []
    measure = partial(post_q, dt=DT, tint=FIELD[name][1])
    added = generator.choice([0.005, 0.01, 0.015])
    lossy = field_line(name, added)
    before = measure(lossy).table
    if not share:
        seen = (before["invq"] - measure(field_line(name)).table["invq"]) / added
        return [Outcome(1, each, np.nan, 0) for each in seen]
    noise = share * lossy[:, 400:600].std() * generator.standard_normal(lossy.shape)
    after = measure(lossy + noise).table
    return list(map(Outcome, before["invq"], after["invq"], after["invq_err"], after["flag"]))


def _scenarios():
    for name, draw, count in (
        ("quiet", partial(intervals, shares=(0.003, 0.03)), 100),
        ("white", partial(intervals, noise="white"), 100),
        ("inband", intervals, 100),
        ("red", partial(intervals, noise="red"), 100),
        ("migrated-noise", partial(intervals, noise="migrated", length=(10, 100)), 400),
        ("wormy-noise", partial(intervals, noise="wormy", length=(30, 300)), 400),
        ("mixed-traces", partial(intervals, noise="mixed", length=(10, 100)), 400),
        ("dips", partial(intervals, dip=0.004), 100),
        ("layer-cake", partial(intervals, length=(1e4, 1e5)), 300),
        ("folded-cake", partial(intervals, length=(1e4, 1e5), dip=0.003), 300),
        ("unlike-traces", partial(intervals, length=(0.01, 0.02), noise="white"), 100),
        ("drifting-colour", recoloured, 100),
        ("markers", markers, 600),
        ("low-band", low_band, 1200),
        ("swell", swollen, 100),
        ("ragged", ragged, 100),
        ("patchy", patchy, 100),
        ("nmo-stack", partial(nmo_stack, stacks.OFFSETS), 60),
        ("nmo-stack-ends", partial(nmo_stack, stacks.OFFSETS[[0, -1]]), 60),
    ):
        yield scenario(f"post/{name}", draw, count, LAYERS, UNBIASED)
    yield Scenario("post/volume", continuous, 180, CALIBRATED | {"bias": bias_under(0.05, 0.001)})
    found = {"found": lambda o: np.mean(o.estimate / o.truth)}
    found["scatter"] = lambda o: np.std(o.estimate / o.truth)
    for name, draw in (
        ("body", partial(body, 5)),
        ("body-reference", partial(body, 1e4, reference=(0, 130))),
    ):
        yield Scenario(f"post/{name}", draw, 30, {"found": Target(0.85, 1.15)}, found)
    seen = {"least": lambda o: o.estimate.min(), "most": lambda o: o.estimate.max()}
    moved = {"moved/error": lambda o: np.max(np.abs(miss(o)) / o.error)}
    for name in FIELD:
        targets = {"least": Target(0.85), "most": Target(high=1.15)}
        yield Scenario(f"post/field-{name}-loss", partial(field, name, 0), 6, targets, seen)
        targets = {"moved/error": Target(high=2)}
        yield Scenario(f"post/field-{name}-noise", partial(field, name, 0.2), 6, targets, moved)


SCENARIOS = list(_scenarios())
