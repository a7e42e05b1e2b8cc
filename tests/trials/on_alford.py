"""sfqalford with default parameters. Noise is a share of the event's peak.

A draw is many earths, since one run of the program costs more than they do. Where there is no
splitting, an alarm is a delay with flag 0.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from anelastic import read_table, write_rsf
from support import shell
from trials import split_waves
from trials.programs import scratch_folder
from trials.scoring import Outcome
from trials.targets import (
    CALIBRATED,
    CLEAN,
    NULL,
    against,
    direction,
    errors_within,
    scenario,
    unshifted,
)

PARTS = ("fast", "delay")
EARTHS = 25


def fits(cases):
    with scratch_folder():
        for index, name in enumerate("rt"):
            traces = [each.components[index] for each in cases]
            write_rsf(f"{name}.rsf", traces, [(0, split_waves.DT, "Time", "s")])
        write_rsf("azimuth.rsf", [each.azimuth for each in cases])
        write_rsf("times.rsf", [each.times for each in cases])
        shell(
            "sfqalford < r.rsf transverse=t.rsf azimuth=azimuth.rsf times=times.rsf fit=fit.rsf "
            "> fast.rsf"
        )
        table = read_table("fit.rsf")
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def measure(cases):
    """The direction in degrees, and the delay in milliseconds."""
    return [
        outcome
        for case, fit in zip(cases, fits(cases), strict=True)
        for outcome in (
            direction(case.fast, fit["fast"], fit["fast_err"], fit["flag"]),
            Outcome(1e3 * case.delay, 1e3 * fit["delay"], 1e3 * fit["delay_err"], fit["flag"]),
        )
    ]


def drawn(make, generator):
    return [
        make(generator).with_noise(generator, generator.uniform(0.02, 0.08)) for _ in range(EARTHS)
    ]


def split(make, generator):
    return measure(drawn(make, generator))


def lossy(generator):
    """The direction alone, since the delay is then another at each frequency."""
    return split(partial(split_waves.by_rays, slow_loss=0.004), generator)[::2]


def noisy(generator):
    cases = drawn(split_waves.by_rays, generator)
    noisier = [each.with_noise(generator, generator.uniform(0.15, 0.4)) for each in cases]
    both = measure(noisier + cases)
    return against(both[: 2 * EARTHS], both[2 * EARTHS :])


def unsplit(make, generator):
    return [
        Outcome(0, 1e3 * fit["delay"], 1e3 * fit["delay_err"], fit["flag"], fit["flag"] != 0)
        for fit in fits(drawn(make, generator))
    ]


def turned(make, generator):
    """All geophones by 2 to 5°."""
    return make(generator).turned(generator.choice([-1, 1]) * generator.uniform(2, 5))


def planted(make, generator):
    """Each geophone by an angle of its own, 5° rms."""
    return make(generator).turned(generator.normal(0, 5, (split_waves.FOLD, 1)))


def mismatched(generator):
    """The transverse's gain is 10 to 30% off the radial's."""
    case, gain = split_waves.by_rays(generator), generator.uniform(1.1, 1.3)
    gains = np.array([1, gain ** generator.choice([-1, 1])])[:, None, None]
    return replace(case, components=gains * case.components)


def radial_noise(generator):
    """Noise of 10 to 30% in the signal's band, on the radial alone, as ground roll leaves it."""
    case, f = split_waves.by_rays(generator), np.fft.rfftfreq(split_waves.SAMPLES, split_waves.DT)
    white = np.fft.rfft(generator.standard_normal(case.components.shape[1:]))
    noise = np.fft.irfft(white * f**2 * np.exp(-((f / 18) ** 2)))
    case.components[0] += generator.uniform(0.1, 0.3) * noise / noise.std()
    return case


def _scenarios():
    def named(name, draw, targets=CALIBRATED, count=12):
        return scenario(f"alford/{name}", draw, count, PARTS, targets)

    rays, waves = split_waves.by_rays, split_waves.by_waves
    yield named("clean", partial(split, rays), CLEAN | errors_within(fast=0.274, delay=0.193))
    yield named("clean-waves", partial(split, waves), CLEAN, 3)
    yield named("noise", noisy, CALIBRATED | unshifted(PARTS))
    yield named("dense", partial(split, partial(rays, dense=True)))
    yield named("planted", partial(split, partial(planted, rays)))
    yield named("mismatched", partial(split, mismatched))
    yield named("radial-noise", partial(split, radial_noise))
    yield scenario("alford/lossy-slow-wave", lossy, 12, ["fast"])
    isotropic = partial(rays, split=False)
    for name, make in (
        ("null", isotropic),
        ("null-turned", partial(turned, isotropic)),
        ("null-planted", partial(planted, isotropic)),
        ("null-dense-turned", partial(turned, partial(isotropic, dense=True))),
        ("null-waves-turned", partial(turned, partial(waves, split=False))),
    ):
        yield scenario(
            f"alford/{name}", partial(unsplit, make), 4 if "waves" in name else 8, [], NULL
        )


SCENARIOS = list(_scenarios())
