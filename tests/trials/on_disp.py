"""sfqdisp with default parameters. Noise is a multiple of each uncorrelated trace's rms.

Q is constant throughout, so where nothing but noise is added, p < 0.05 is a false alarm.
"""

from functools import partial

import numpy as np

from anelastic import InputError, dispersion
from trials import sweep_records as records
from trials.scoring import Outcome, Target
from trials.targets import CALIBRATED, CLEAN, NULL, errors_within, scenario, under_noise, unshifted

PARTS = ("phase", "amplitude")


def outcomes(record, fit):
    return [
        Outcome(record.invq, fit[name], fit[f"{name}_err"], fit["flag"], fit["pvalue"])
        for name in ("invq", "invq_amp")
    ]


def measure(record, traces):
    return outcomes(
        record, dispersion(traces, record.pilot, dt=records.DT, dist=record.distance).fit
    )


def noise_like(traces, generator, top=np.inf):
    """With each trace's rms: white, or falling off above `top` Hz."""
    spectra = np.fft.rfft(generator.standard_normal((len(traces), records.LENGTH)))
    noise = np.fft.irfft(spectra / np.hypot(1, records.FREQUENCIES / top))[:, : traces.shape[1]]
    return noise * traces.std(axis=1, keepdims=True) / noise.std()


def with_faint_noise(traces, generator):
    return traces + generator.uniform(0.1, 0.5) * noise_like(traces, generator)


def spoilt(changes, generator):
    record = records.Record.random(generator)
    for change in changes:
        change(record, generator)
    return measure(record, with_faint_noise(record.traces(), generator))


def noisy(top, multiples, generator):
    record = records.Record.random(generator)
    traces = record.traces()
    noise = generator.uniform(*multiples) * noise_like(traces, generator, top)
    return under_noise(partial(measure, record), traces, noise)


def traffic(generator):
    """For half a second, noise of low frequency is five times as strong as the sweep."""
    record = records.Record.random(generator)
    traces = with_faint_noise(record.traces(), generator)
    noise, count = noise_like(traces, generator, 30), traces.shape[1]
    lags = records.DT * (np.arange(count) - generator.uniform(0, count))
    return measure(record, traces + 5 * noise * np.exp(-((lags / 0.3) ** 2)))


def correlated(generator):
    """Every channel is correlated, or all but the pilot's. Only a refusal gives NaN."""
    record = records.Record.random(generator)
    traces = with_faint_noise(record.traces(), generator)
    pilot = np.pad(record.pilot, (0, traces.shape[1] - len(record.pilot)))
    spectra = np.fft.rfft(np.vstack([pilot, traces]), 2 * records.LENGTH)
    channels = np.fft.irfft(spectra * spectra[0].conj())[:, : len(pilot)]
    if generator.random() < 0.5:
        channels[0] = pilot
    try:
        found = dispersion(channels, dt=records.DT, dist=np.r_[0, record.distance], channel=0)
    except InputError as error:
        if "correlated" not in str(error):
            raise
        return [Outcome(record.invq, np.nan, np.nan, 0)] * 2
    return outcomes(record, found.fit)


def _scenarios():
    def named(name, draw, targets=CALIBRATED, count=100):
        return scenario(f"disp/{name}", draw, count, PARTS, targets)

    yield named(
        "clean",
        partial(spoilt, []),
        CLEAN | NULL | errors_within(phase=0.000161, amplitude=0.000089),
    )
    for name, top, multiples in (("white", np.inf, (1, 3)), ("red", 20, (0.5, 2))):
        targets = CALIBRATED | NULL | unshifted(PARTS)
        yield named(f"noise-{name}", partial(noisy, top, multiples), targets, 50)
    for name, changes in (
        ("plate-resonance", [records.add_plate_resonance]),
        ("geophone-resonances", [records.add_geophone_resonances]),
        ("tilt", [records.add_tilt]),
        ("sensor", [records.add_sensor]),
        ("geophone", [records.add_geophone]),
        ("near-field", [records.add_near_field]),
        ("interface", [records.add_interface]),
        ("harmonics-reflection", [records.add_harmonics, records.add_reflection]),
    ):
        yield named(name, partial(spoilt, changes))
    yield named("traffic", traffic)
    yield scenario("disp/correlated", correlated, 20, [], {"nan": Target(low=1)})


SCENARIOS = list(_scenarios())
