"""sfqazimuth with default parameters. Noise is a share of the target's peak.

Without a swing or fractures the earth has one Q, and any p < 0.05 is a false alarm.
"""

from functools import partial

import numpy as np

from anelastic import Flag, Gather, azimuthal_q
from anelastic.methods.azimuth.event import Picks
from anelastic.methods.azimuth.result import AzimuthOptions, Superbin
from anelastic.methods.azimuth.stations import Cells, observations, station_losses
from trials import superbins
from trials.rays import hum
from trials.scoring import Outcome, Scenario, Target, miss, rms
from trials.targets import (
    CALIBRATED,
    CLEAN,
    NULL,
    THIN_BED,
    against,
    direction,
    errors_within,
    scenario,
    unshifted,
)

LEVELS = ("mean", "sector", "sector")
EXTREMES = ("min", "max")
POWER = {"power": lambda o: np.mean(o.pvalue < 0.05)}


def levels(superbin, found):
    """The mean and two sectors at right angles. The fit's flag 2 says only that p > 0.05."""
    fit, sectors = found.fit, found.sectors
    flag = int(fit["flag"]) & ~int(Flag.UNRESOLVED)
    outcomes = [Outcome(superbin.invq, fit["invq"], fit["invq_err"], flag, fit["pvalue"])]
    for index in (0, len(sectors["azimuth"]) // 2):
        row = (sectors[name][index] for name in ("invq", "invq_err", "flag"))
        outcomes.append(Outcome(superbin.truth(sectors["azimuth"][index]), *row, fit["pvalue"]))
    return outcomes


def extremes(superbin, found):
    fit = found.fit
    return [
        Outcome(
            superbin.truth(superbin.lossiest + turn),
            *(fit[name] for name in (f"invq_{end}", f"invq_{end}_err", "flag", "pvalue")),
        )
        for end, turn in (("min", 90), ("max", 0))
    ]


def lossiest(superbin, found):
    names = "azimuth_max", "azimuth_err", "flag", "pvalue"
    return [direction(superbin.lossiest, *(found.fit[name] for name in names))]


def measure(superbin, traces, **told):
    geometry = {"dt": superbin.recording.dt, "offset": superbin.offset, "azimuth": superbin.azimuth}
    return azimuthal_q(traces, **geometry, **superbin.picks, sector=30, **told)


def draw(read, changes, generator, dense=False, reference=False, **told):
    superbin = superbins.Superbin.random(generator, generator.uniform(1, 5) if dense else None)
    for change in changes:
        change(superbin, generator)
    traces = superbin.traces()
    traces += generator.uniform(0.01, 0.03) * generator.standard_normal(traces.shape)
    told |= superbin.reference if reference else {}
    return read(superbin, measure(superbin, traces, **told))


def noisy(kind, generator):
    superbin = superbins.Superbin.random(generator)
    traces = superbin.traces()
    noise = superbin.recording.noise(generator, len(traces), kind)
    shares = generator.uniform(0.06, 0.15), 0.005
    return against(*(levels(superbin, measure(superbin, traces + each * noise)) for each in shares))


def humming(generator):
    superbin = superbins.Superbin.random(generator)
    traces = superbin.traces()
    traces += generator.uniform(0.01, 0.03) * generator.standard_normal(traces.shape)
    traces += generator.uniform(0.1, 1) * hum(generator, traces.shape, superbin.recording.dt)
    return levels(superbin, measure(superbin, traces))


def stations(generator):
    """sfqstations: every fifth source and receiver of a survey."""
    survey = superbins.LandSurvey.random(generator)
    whole, traces, options = survey.traces, survey.traces.traces(), AzimuthOptions()
    traces += generator.uniform(0.01, 0.03) * generator.standard_normal(traces.shape)
    measured = []
    for inside in np.equal.outer(np.unique(survey.cdp), survey.cdp):
        gather = Gather(traces[inside], whole.recording.dt, whole.offset[inside])
        cut = Superbin().cut(gather, whole.azimuth[inside], Picks(**whole.picks), options)
        if losses := cut.measured(options, None).losses:
            measured.append(observations(losses, *survey.places[:, inside]))
    cells = Cells.around(*survey.places)
    table, outcomes = station_losses(measured, cells), []
    for name, (places, truth) in zip(("source", "receiver"), survey.truth(), strict=True):
        rows = cells.codes(places, 0).astype(int)
        found = (table[column][rows] for column in (name, f"{name}_err", "flag"))
        outcomes += [Outcome(*each) for each in zip(truth, *found, strict=True)][::5]
    return outcomes


def within_a_third(outcomes):
    """Of the median error."""
    limit = np.nanmedian(outcomes.error) / 3
    return Target(-limit, limit)


def _scenarios():
    def null(name, draw, targets=CALIBRATED, count=200):
        return scenario(f"azimuth/{name}", draw, count, LEVELS, targets | NULL)

    swing, fractures = superbins.add_swing, superbins.add_fractures
    yield null(
        "clean", partial(draw, levels, []), CLEAN | errors_within(mean=0.000337, sector=0.000772)
    )
    for name, told in (("clean-swing", {}), ("even-swing", {"weathering": 0})):
        ends = partial(draw, extremes, [swing], **told)
        yield scenario(f"azimuth/{name}", ends, 200, EXTREMES, CLEAN, POWER)
    for name, told in (
        ("clean-direction", {}),
        ("even-direction", {"weathering": 0}),
        ("dense-direction", {"dense": True}),
    ):
        bearing = partial(draw, lossiest, [fractures], **told)
        yield scenario(f"azimuth/{name}", bearing, 200, ["azimuth"], CALIBRATED, POWER)
    for kind in ("white", "inband"):
        yield null(f"noise-{kind}", partial(noisy, kind), CALIBRATED | unshifted(LEVELS), 120)
    yield null("hum", humming)
    yield null("statics", partial(draw, levels, [superbins.add_statics]))
    yield null("thin-bed", partial(draw, levels, [superbins.add_thin_bed]), THIN_BED)
    yield null(
        "dense", partial(draw, levels, [], dense=True), CALIBRATED | {"bias": within_a_third}
    )
    for name, deviation in (("0.2ms", 0.0002), ("0.5ms", 0.0005)):
        weathering = partial(superbins.add_weathering, deviation)
        targets = CALIBRATED | {"mean confident": Target(high=0.02)}
        yield null(f"weathering-{name}", partial(draw, levels, [weathering]), targets)
    cancelled = partial(draw, levels, [weathering], reference=True)
    yield null("tref-weathering", cancelled)
    cancelled = partial(draw, extremes, [swing, weathering], reference=True)
    yield scenario("azimuth/tref-swing", cancelled, 200, EXTREMES, CALIBRATED, POWER)
    left = {"rms/truth": lambda o: rms(miss(o)) / rms(o.truth)}
    yield Scenario("azimuth/stations", stations, 40, CALIBRATED, left)


SCENARIOS = list(_scenarios())
