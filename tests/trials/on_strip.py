"""sfqstrip with default parameters. Noise is a share of the peak of each mode's base reflection."""

from functools import cache, partial

import numpy as np

from anelastic import Flag, InputError, model_gather, read_rsf, strip_q
from support import SHARED
from trials import converted_shots as shots
from trials.rays import hum, swell
from trials.scoring import Outcome
from trials.targets import (
    CALIBRATED,
    CLEAN,
    THIN_BED,
    errors_within,
    scenario,
    under_noise,
    unshifted,
)

WAVES = ("Qs", "Qp")


def measure(components, offset, times, qs, qp, **told):
    """Picks that are refused give no estimate, which counts against the share of NaN."""
    try:
        fit = strip_q(*components, dt=0.004, offset=offset, **times, **told).fit
    except InputError:
        return [Outcome(1 / q, np.nan, np.nan, Flag.NO_DATA) for q in (qs, qp)]
    return [
        Outcome(1 / qs, fit["invq"], fit["invq_err"], fit["flag"]),
        Outcome(1 / qp, fit["invq_p"], fit["invq_p_err"], fit["flag_p"]),
    ]


def measure_shot(shot, components, **told):
    return measure(components, shot.offset, shot.times, shot.model.qs[2], shot.model.qp[2], **told)


def base_peaks(components, times):
    """The median over the traces, for PP and for PS."""
    clock = 0.004 * np.arange(components.shape[-1])
    is_near = np.abs(clock - np.array([times["ppbot"], times["psbot"]])[..., None]) < 0.06
    return np.median(np.abs(components * is_near).max(axis=-1), axis=1)[:, None, None]


def with_faint_noise(components, times, generator):
    level = generator.uniform(0.01, 0.05) * base_peaks(components, times)
    return components + level * generator.standard_normal(components.shape)


def spoilt(changes, generator, **told):
    shot = shots.Shot.random(generator)
    for change in changes:
        change(shot, generator)
    return measure_shot(shot, with_faint_noise(shot.components(), shot.times, generator), **told)


def noisy(kind, generator):
    shot = shots.Shot.random(generator)
    components = shot.components()
    noise = np.array([shot.recording.noise(generator, len(each), kind) for each in components])
    noise *= base_peaks(components, shot.times)
    return under_noise(partial(measure_shot, shot), components, noise / 2.5)


def swell_and_hum(generator):
    shot = shots.Shot.random(generator)
    components = shot.components()
    noise = generator.uniform(0.2, 0.8) * swell(
        generator, components.shape, 0.004, shot.recording.peak
    )
    noise += generator.uniform(0.1, 1) * hum(generator, components.shape, 0.004)
    noise *= base_peaks(components, shot.times)
    return measure_shot(shot, with_faint_noise(components, shot.times, generator) + noise)


def waves(generator):
    shot = shots.Shot.random(generator)
    peak = min(shot.recording.peak, 18)
    record = {"sz": 1, "dt": 0.004, "nt": shot.recording.count, "freq": peak, "fref": peak}
    components = [model_gather(shot.model, shot.offset, comp=c, **record).traces for c in "zr"]
    return measure_shot(shot, with_faint_noise(np.array(components), shot.times, generator))


@cache
def _reference():
    def read(name):
        return read_rsf(SHARED / f"reference/ps-{name}.rsf")[0]

    return np.array([read("z"), read("r")]), {name: read(name).ravel() for name in shots.EVENTS}


def reference(nuisance, generator):
    """PyGRT's gathers. The earth is always the same, and without a nuisance its truth is found."""
    if not SHARED.is_dir():
        return []
    components, times = _reference()
    noise = generator.standard_normal(components.shape)
    if nuisance == "inband":
        f = np.fft.rfftfreq(noise.shape[-1], 0.004) / 20
        noise = np.fft.irfft(np.fft.rfft(noise) * f**2 * np.exp(-(f**2)))
    share = 0.03 if nuisance == "picks" else 1 / 2.5
    components = components + share * base_peaks(components, times) * noise / noise.std()
    picks = shots.wandering(times, generator) if nuisance == "picks" else times
    outcomes = measure(components, 25.0 * np.arange(1, 161), picks, 20, 100)
    return [each._replace(baseline=each.truth) for each in outcomes]


def _scenarios():
    def named(name, draw, targets=CALIBRATED, count=150):
        return scenario(f"strip/{name}", draw, count, WAVES, targets)

    yield named("clean", partial(spoilt, []), CLEAN | errors_within(Qs=0.000853, Qp=0.000456))
    yield named("waves", waves, count=80)
    for kind in ("white", "inband"):
        yield named(f"noise-{kind}", partial(noisy, kind), CALIBRATED | unshifted(WAVES), 100)
        pygrt = partial(reference, kind)
        yield named(f"reference-{kind}", pygrt, CALIBRATED | unshifted(WAVES), 100)
    yield named("thin-bed", partial(spoilt, [shots.add_thin_bed]), THIN_BED)
    yield named("thin-bed-stated", partial(spoilt, [shots.add_thin_bed], bed=0.02), THIN_BED)
    yield named("stations", partial(spoilt, [shots.add_stations]), CLEAN)
    yield named("weathering", partial(spoilt, [shots.add_weathering]))
    yield named("swell-and-hum", swell_and_hum, count=100)
    yield named("crossings", partial(spoilt, [shots.add_crossings]))
    yield named("wandering-picks", partial(spoilt, [shots.add_wandering_picks]))
    yield named("reference-picks", partial(reference, "picks"), count=100)


SCENARIOS = list(_scenarios())
