"""sfqpsqi with default parameters. Noise is a share of the signal's rms at the lower pick."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import segyio

from anelastic import Flag, Gather, psqi, q_filter
from support import SHARED
from trials import cmp_gathers as cmp
from trials.rays import Recording
from trials.scoring import Outcome, Scenario, Target, bias_under, miss

CALIBRATED = {
    "bias": bias_under(0.05, 0.0007),
    "1sigma": Target(0.60, 0.76),
    "confident": Target(high=0.01),
    "nan": Target(high=0.02),
}
FOR_INTERFERENCE = {
    "interfered": lambda o: np.mean(o.flag.astype(int) & (Flag.INTERFERENCE | Flag.MISFIT) > 0)
}
CLEAN = {"interfered": Target(high=0.05)}


def measure(case, baseline=np.nan):
    row = psqi(case.gather, **case.picks)
    return Outcome(case.truth, row["invq"], row["invq_err"], row["flag"], baseline=baseline)


def drawn(generator, kind):
    """Lone pulses, markers of 3 to 40 times the background, a pure train, or any of the three."""
    kind = generator.choice(["lone", "markers", "train"]) if kind == "any" else kind
    if kind == "lone":
        return {"marker": 1, "background": 0}
    return {"marker": np.exp(generator.uniform(np.log(3), np.log(40))) * (kind == "markers")}


def noisy(kind, noise, shares, generator, after=None, **earth):
    case = cmp.ray_case(generator, **drawn(generator, kind) | earth)
    case = case.with_noise(generator, generator.uniform(*shares), noise)
    return [measure(after(case, generator) if after else case)]


def spoilt(kind, spoil, generator):
    case = cmp.ray_case(generator, **drawn(generator, kind))
    case = case.with_noise(generator, generator.uniform(0.05, 0.3))
    return [measure(spoil(case, generator), measure(case).estimate)]


def with_echo(lags, generator, **told):
    echo = generator.uniform(*lags), generator.choice([-1, 1]) * generator.uniform(0.2, 0.6)
    return noisy(
        "lone",
        "white",
        (0.01, 0.2),
        generator,
        lambda case, _: replace(case, picks=case.picks | told),
        echo=echo,
    )


@cache
def _uniform_earth():
    """A reflector every 4 ms in Q 70, under 48 traces at 30 m, with hyperbolic moveout."""
    x, t0 = 30.0 * np.arange(1, 49), 0.004 * np.arange(1, 481)
    vrms = np.sqrt(np.cumsum((1900 + 700 * t0) ** 2) / np.arange(1, 481))
    f = np.fft.rfftfreq(2048, 0.002)[:520]
    time = np.hypot(t0, x[:, None] / vrms)
    picks = {"t1": 0.7, "v1": vrms[174], "t2": 1.3, "v2": vrms[324]}
    recording = Recording(0.002, 1024, 35, f, f**2 * np.exp(-((f / 35) ** 2)), 2048)
    return x, time, np.clip((1.5 - time / t0) / 0.2, 0, 1) / time, picks, recording


def uniform(share, generator):
    x, time, gain, picks, recording = _uniform_earth()
    spikes = generator.laplace(size=481)
    traces = recording.traces(
        recording.spectra(time, time / 70, gain * (spikes[1:] - 0.6 * spikes[:-1]))
    )
    traces += share * traces[:, 600:700].std() * generator.standard_normal(traces.shape)
    return [measure(cmp.Case(Gather(traces, 0.002, x), picks, 1 / 70))]


def blocky(generator):
    return [measure(case) for case in cmp.blocky_cases(generator)]


def layered(marine, free, generator):
    case = cmp.layered_case(generator, marine, free)
    return [measure(case.with_noise(generator, generator.uniform(0.02, 0.3)))]


@cache
def field_gathers(name):
    """Gathers, their picks, and the rms of their own noise before the first breaks."""
    if name == "viking":
        with segyio.open(SHARED / "field/viking_small.segy", ignore_geometry=True) as tape:
            shots, x = tape.trace.raw[:].reshape(4, 120, -1), np.abs(tape.attributes(37)[:120])
        picks = {"t1": 0.844, "v1": 1655, "t2": 1.86, "v2": 2120}
        return [(Gather(each, 0.004, x), picks, 0.23) for each in shots]
    with segyio.su.open(SHARED / "field/cdp700.su", ignore_geometry=True, endian="big") as tape:
        gather = Gather(tape.trace.raw[:], 0.002, tape.attributes(37)[:])
    peaks = (0.912, 3175), (1.084, 3400), (1.448, 4050), (1.68, 3950)
    level = 0.05 * gather.traces[:, 700:900].std()
    return [
        (gather, dict(zip(("t1", "v1", "t2", "v2"), peaks[i] + peaks[j], strict=True)), level)
        for i, j in ((0, 2), (0, 3), (1, 3))
    ]


def field(name, added, generator):
    """The truth is the record's own estimate plus the added loss. Fresh noise comes last."""
    outcomes = []
    for gather, picks, level in field_gathers(name) if SHARED.is_dir() else []:
        own = psqi(gather, **picks)["invq"]
        traces = (
            q_filter(gather.traces, 1 / added, dt=gather.dt, fref=35) if added else gather.traces
        )
        traces = traces + level * generator.standard_normal(traces.shape)
        outcomes.append(
            measure(cmp.Case(Gather(traces, gather.dt, gather.positions), picks, own + added), own)
        )
    return outcomes


def _scenarios():
    def calibrated(name, draw, count=400, targets=CALIBRATED):
        return Scenario(f"psqi/{name}", draw, count, targets, FOR_INTERFERENCE)

    for kind in ("train", "markers", "lone"):
        for name, noise, shares in (
            ("quiet", "white", (0.003, 0.05)),
            ("white", "white", (0.1, 0.5)),
            ("inband", "inband", (0.1, 0.5)),
            ("varying", "varying", (0.1, 0.5)),
        ):
            draw = partial(noisy, kind, noise, shares)
            yield calibrated(f"{kind}-{name}", draw, 1200, CALIBRATED | CLEAN)
    for kind in ("train", "markers"):
        yield calibrated(f"{kind}-loud", partial(noisy, kind, "white", (0.7, 2.5)))
    yield calibrated("train-bright", partial(noisy, "train", "white", (0.05, 0.3), bright=6), 1200)
    for share, limit in ((0.003, 0.0045), (0.4, 0.006)):
        targets = CALIBRATED | {"rms": Target(high=limit)}
        yield calibrated(f"uniform-{share:.0%}", partial(uniform, share), targets=targets)
    for kind in ("train", "markers", "lone"):
        targets = CALIBRATED | {"growth": Target(high=2)}
        yield calibrated(f"statics-{kind}", partial(spoilt, kind, cmp.with_statics), 300, targets)
    for name, spoil in (
        ("bad-traces", cmp.with_bad_traces),
        ("ground-roll", cmp.with_ground_roll),
        ("guided-waves", cmp.with_guided_waves),
        ("hum", cmp.with_hum),
        ("slow-gain", cmp.with_slow_gain),
        ("band-pass", cmp.with_band_pass),
    ):
        yield calibrated(name, partial(noisy, "any", "white", (0.05, 0.3), after=spoil))
    for kind in ("markers", "lone"):
        draw = partial(noisy, kind, "white", (0.1, 0.5), after=cmp.with_weathering)
        yield calibrated(f"weathering-{kind}", draw)
        draw = partial(noisy, kind, "white", (0.1, 0.5), after=cmp.with_dull_geophones)
        yield calibrated(f"dull-geophones-{kind}", draw)
    yield calibrated("ghosts", partial(noisy, "any", "white", (0.05, 0.3), ghosts=True), 300)
    for name, draw in (
        ("thin-bed", partial(with_echo, (0.003, 0.015))),
        ("thin-bed-stated", partial(with_echo, (0.003, 0.015), bed=0.015)),
        ("close-multiple", partial(with_echo, (0.015, 0.05))),
    ):
        yield calibrated(name, draw, 600, {"confident": Target(high=0.1)})
    exact = {"within5%": Target(0.95), "confident": Target(high=0.01)}
    yield calibrated("waves-blocky", blocky, 200, exact | CLEAN)
    for name, marine, free in (
        ("land", False, False),
        ("land-free", False, True),
        ("marine", True, False),
        ("marine-free", True, True),
    ):
        yield calibrated(f"waves-{name}", partial(layered, marine, free), 120)
    for name in ("viking", "cdp700"):
        seen = {"seen": lambda o: 1 + np.mean(miss(o)) / 0.02}
        yield Scenario(
            f"psqi/field-{name}-loss",
            partial(field, name, 0.02),
            50,
            {"seen": Target(0.8, 1.2)},
            seen,
        )
        yield Scenario(
            f"psqi/field-{name}-noise", partial(field, name, 0), 50, {"shift/error": Target(high=1)}
        )


SCENARIOS = list(_scenarios())
