"""sfqvsp with default parameters. Noise is a share of the direct wave's peak at each level."""

from functools import cache, partial

import numpy as np

from anelastic import read_rsf, vsp_q
from support import SHARED
from trials import wells
from trials.rays import swell
from trials.scoring import Outcome, Scenario, Target
from trials.targets import (
    CALIBRATED,
    CLEAN,
    against,
    errors_within,
    scenario,
    under_noise,
    unshifted,
)

INTERVALS = ("top", "deep", "deep")


def outcomes(truths, found):
    columns = (found.intervals[name] for name in ("invq", "invq_err", "flag"))
    return [Outcome(*row) for row in zip(truths, *columns, strict=True)]


def measure(well, traces, **changes):
    keywords = {"dt": well.recording.dt, "depth": well.depth} | well.keywords | changes
    return outcomes(1 / well.model.qp[:3], vsp_q(traces, **keywords))


def peaks(traces):
    return np.abs(traces).max(axis=-1, keepdims=True)


def faint_noise(traces, generator):
    share = generator.uniform(0.001, 0.005)
    return share * peaks(traces) * generator.standard_normal(traces.shape)


def spoilt(changes, generator):
    well = wells.Well.random(generator)
    noise = faint_noise(well.traces(), generator)
    for change in changes:
        change(well, generator)
    return measure(well, well.traces() + noise)


def noisy(kind, generator):
    well = wells.Well.random(generator)
    traces = well.traces()
    noise = peaks(traces) * well.recording.noise(generator, len(traces), kind)
    return under_noise(partial(measure, well), traces, generator.uniform(0.01, 0.05) * noise)


def swollen(generator):
    well = wells.Well.random(generator)
    traces, recording = well.traces(), well.recording
    noise = peaks(traces) * swell(generator, traces.shape, recording.dt, recording.peak)
    return measure(
        well, traces + faint_noise(traces, generator) + generator.uniform(0.1, 1) * noise
    )


def clipped(generator):
    """The recorder's range is the direct wave's peak a fifth to a half of the way down."""
    well = wells.Well.random(generator)
    traces = well.traces()
    limit = np.quantile(peaks(traces), generator.uniform(0.5, 0.8))
    return measure(well, np.clip(traces + faint_noise(traces, generator), -limit, limit))


def other_band(generator):
    """With `fmax=` moved, over coupling that bends the spectra."""
    well = wells.Well.random(generator)
    wells.add_coupling(well, generator)
    traces, fmax = well.traces(), generator.uniform(1.2, 2.5) * well.recording.peak
    traces += faint_noise(traces, generator)
    return against(measure(well, traces, fmax=fmax), measure(well, traces))


def waves(generator):
    well = wells.Well.random(generator)
    traces = well.waves(generator.uniform(10, 60))
    return measure(well, traces + faint_noise(traces, generator))


def datum(generator):
    well = wells.Well.random(generator)
    traces, up = well.waves(generator.uniform(10, 200)), generator.uniform(100, 2000)
    traces = traces + faint_noise(traces, generator)
    moved = {name: well.keywords[name] + up for name in ("zint", "sz")}
    return against(measure(well, traces, depth=well.depth + up, **moved), measure(well, traces))


@cache
def normetal():
    """The traces, their keywords, and the record's own estimate, which stands for the truth."""
    traces, depth = (
        read_rsf(SHARED / f"field/normetal-{name}.rsf")[0] for name in ("vsp", "depth")
    )
    keywords = {"dt": 0.0005, "depth": depth}
    return traces, keywords, vsp_q(traces, **keywords).intervals


def field(change, generator):
    if not SHARED.is_dir():
        return []
    traces, keywords, own = normetal()
    if change == "noise":
        level = generator.uniform(0.01, 0.1) * peaks(traces).max(axis=0)
        found = vsp_q(traces + level * generator.standard_normal(traces.shape), **keywords)
    else:
        fmax = own["fmin"][0] + generator.uniform(0.4, 1.2) * (own["fmax"][0] - own["fmin"][0])
        found = vsp_q(traces, **keywords, fmax=fmax)
    return [each._replace(baseline=each.truth) for each in outcomes(own["invq"], found)]


def moved_by(o):
    return np.abs(o.estimate - o.baseline) / o.error


def _scenarios():
    def named(name, draw, targets=CALIBRATED, count=50, extra=None):
        return scenario(f"vsp/{name}", draw, count, INTERVALS, targets, extra)

    yield named("clean", partial(spoilt, []), CLEAN | errors_within(top=0.000606, deep=0.000469))
    yield named("clean-waves", waves, CLEAN | errors_within(top=0.000797, deep=0.000549), 40)
    for kind in ("white", "inband"):
        yield named(f"noise-{kind}", partial(noisy, kind), CALIBRATED | unshifted(INTERVALS), 30)
    yield named("shots-unnamed", partial(spoilt, [wells.add_shots]))
    yield named("shots-uneven", partial(spoilt, [wells.add_uneven_shots]))
    yield named("shots-named", partial(spoilt, [wells.name_shots]))
    yield named("casing", partial(spoilt, [wells.add_casing]))
    yield named("coupling", partial(spoilt, [wells.add_coupling]))
    yield named("drift-stated", partial(spoilt, [wells.state_drift]))
    yield named("swell", swollen, count=40)
    yield named("tube-wave", partial(spoilt, [wells.add_tube_wave]), count=20)
    yield named("clipped", clipped, count=30)
    jumps = {"jumps": lambda o: np.mean((moved_by(o) > 3) & (o.flag == 0))}
    yield named("fmax", other_band, CALIBRATED | {"jumps": Target(high=0.02)}, 25, jumps)
    moved = {"moved/error": lambda o: np.max(moved_by(o))}
    yield named("datum", datum, {"moved/error": Target(high=0.01)}, 10, moved)
    steady = {"confident": Target(high=0.02)}
    shift = {"shift/error": Target(high=1 / 3)}
    yield Scenario("vsp/field-noise", partial(field, "noise"), 12, steady | shift)
    yield Scenario("vsp/field-fmax", partial(field, "fmax"), 12, steady)


SCENARIOS = list(_scenarios())
