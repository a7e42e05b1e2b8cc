"""sfqmap with default parameters, on tables of known errors and on those of sfqpsqi.

Each interval of a table is another earth. Neighbours on a map share their error, so only rows far
apart are scored.
"""

from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter, uniform_filter

from anelastic import read_table, write_rsf
from support import shell
from trials.programs import scratch_folder
from trials.rays import Earth, Recording
from trials.scoring import Outcome
from trials.targets import CALIBRATED, CLEAN, errors_within, scenario

INTERVALS = 12


def smooth_field(generator, shape, length):
    """Of unit variance, with a Gaussian correlation."""
    spike = np.zeros(shape)
    spike.flat[0] = 1
    field, kernel = (
        gaussian_filter(each, length, mode="wrap")
        for each in (generator.standard_normal(shape), spike)
    )
    return field / np.linalg.norm(kernel)


def geology(generator, shape):
    """1/Q over a bell, a flat-topped lens, or rough ground."""
    axes = np.meshgrid(*(np.linspace(-1, 1, count) for count in shape), indexing="ij")
    radius = np.sqrt(sum((x - generator.uniform(-0.4, 0.4)) ** 2 for x in axes))
    radius /= generator.uniform(0.25, 0.5)
    rough = (
        np.exp(0.5 * smooth_field(generator, shape, generator.uniform(0.03, 0.08) * shape[0])) / 2
    )
    body = (np.exp(-(radius**2)), np.exp(-(radius**4)), rough)[generator.integers(3)]
    return generator.uniform(0.007, 0.015) + generator.uniform(0.01, 0.03) * body


def in_body(truth):
    """The crest and the flanks, where smoothing smears most."""
    places = tuple(range(truth.ndim - 1))
    return truth > truth.min(places) + 0.3 * np.ptp(truth, places)


def scored(generator, truth, is_scored=True, count=8):
    """Of map.rsf, `count` rows for each interval; the last axis of `truth` counts the intervals."""
    table = read_table("map.rsf")
    rows = np.c_[truth.ravel(), table["invq"], table["invq_err"], table["flag"]]
    chosen = np.flatnonzero(np.broadcast_to(is_scored, truth.shape))
    return [Outcome(*row) for row in rows[generator.choice(chosen, count * truth.shape[-1], False)]]


def tabled(
    generator,
    shape=(200,),
    errors=(0.002, 0.005),
    merged=1,
    shared=0.0,
    gaps=False,
    stated=None,
    over_body=False,
):
    """`shared` is the share of each row's variance that varies only over 10 to 30 gathers.

    `stated` is the share that the table calls systematic.
    """
    truth, error, noise, missing = np.zeros((4, *shape, INTERVALS))
    for k in range(INTERVALS):
        truth[..., k] = geology(generator, shape)
        error[..., k] = generator.uniform(*errors) * np.exp(0.2 * smooth_field(generator, shape, 8))
        own = uniform_filter(generator.standard_normal(shape), merged, mode="wrap")
        noise[..., k] = np.sqrt((1 - shared) * merged ** len(shape)) * own
        noise[..., k] += np.sqrt(shared) * smooth_field(generator, shape, generator.uniform(5, 15))
        missing[..., k] = (generator.random(shape) < 0.05) | (
            smooth_field(generator, shape, 5) > 1.2
        )
    is_missing = gaps & (missing > 0)
    columns = {"invq": np.where(is_missing, np.nan, truth + error * noise), "invq_err": error}
    if stated:
        columns["invq_random"] = error * np.sqrt(1 - stated)
    with scratch_folder():
        write_rsf(
            "q.rsf",
            np.stack(list(columns.values()), axis=-1),
            [(0, 1, "Column"), (1, 1, "Interval")],
            columns=",".join(columns),
            supergather=",".join([str(merged)] * len(shape)),
        )
        shell("sfqmap < q.rsf > map.rsf")
        outcomes = scored(
            generator, truth, is_missing if gaps else in_body(truth) | (not over_body)
        )
    # Every filled row is flagged as such, which must not excuse a confident miss.
    return [each._replace(flag=0) for each in outcomes] if gaps else outcomes


def measured(generator, background=0.0):
    """sfqpsqi on a line of four strong reflections, with a body in the middle interval.

    With a `background`, as in the README's picture, they lie among weaker ones that change over
    5 to 30 gathers, and only the body is scored.
    """
    times = np.cumsum(np.r_[generator.uniform(0.5, 0.6), generator.uniform(0.3, 0.4, 3)])
    earth = Earth.random(generator, times[-1] + 0.1, times[1], times[2])
    recording, bounds = (
        Recording.random(generator, times[-1] + 0.4),
        (times / earth.step).astype(int),
    )
    earth.strength[:] = earth.gradient[:] = 0
    earth.strength[bounds - 1] = generator.choice([-1, 1], 4) * generator.uniform(0.7, 1.3, 4)
    truth = np.tile(1 / generator.uniform(80, 150, 3), (48, 1))
    truth[:, 1] = geology(generator, (48,))
    line = []
    if background:
        markers, length = earth.strength.copy(), generator.uniform(2.5, 15)
        beds = smooth_field(generator, (150, len(markers)), (length, 0))
    for place, invq in enumerate(truth):
        if background:
            earth.strength = np.where(markers, markers, background * beds[place])
        earth.invq[bounds[0] : bounds[-1]] = np.repeat(invq, np.diff(bounds))
        line.append(recording.traces(recording.spectra(*earth.rays(40.0 * np.arange(1, 37)))))
    line += 0.01 * np.abs(line).max() * generator.standard_normal(np.shape(line))
    velocities = np.sqrt(np.cumsum(earth.velocity**2)[bounds - 1] / bounds)
    picks = [",".join(f"{v:g}" for v in each) for each in (earth.step * bounds, velocities)]
    with scratch_folder():
        axes = [(0, recording.dt, "Time", "s"), (40, 40, "Offset", "m"), (0, 100, "Midpoint", "m")]
        write_rsf("line.rsf", line, axes)
        shell(
            f"sfqpsqi < line.rsf times={picks[0]} velocities={picks[1]} workers=1 | sfqmap > map.rsf"
        )
        if not background:
            return scored(generator, truth)
        # Rows that sfqpsqi flagged are filled and flagged, which must not excuse a confident miss.
        return [each._replace(flag=0) for each in scored(generator, truth, in_body(truth), 2)]


def _scenarios():
    def named(name, draw, targets=CALIBRATED, count=20):
        return scenario(f"maps/{name}", draw, count, ["invq"], targets)

    yield named("clean", tabled, CLEAN | errors_within(invq=0.00111))
    yield named("clean-survey", partial(tabled, shape=(40, 30)), CLEAN)
    yield named("noise", partial(tabled, errors=(0.008, 0.02)))
    yield named("supergathers", partial(tabled, merged=5))
    yield named("gaps", partial(tabled, gaps=True))
    yield named("shared-error", partial(tabled, shared=0.5))
    yield named("stated-shared-error", partial(tabled, shared=0.4, stated=0.7))
    yield named("body", partial(tabled, over_body=True))
    yield named("body-shared-error", partial(tabled, shared=0.5, over_body=True))
    yield named("psqi-line", measured, count=12)
    yield named("psqi-body", partial(measured, background=0.1), count=24)


SCENARIOS = list(_scenarios())
