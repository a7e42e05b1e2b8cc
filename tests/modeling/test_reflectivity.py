"""The modeller against closed forms, with absolute amplitudes, and against another code."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import hankel2

from anelastic import DataWarning, LayeredModel, model_gather, read_rsf
from anelastic.modeling.reflectivity.lanes import cached
from anelastic.modeling.reflectivity.modeller import Modeller
from anelastic.modeling.reflectivity.survey import ModelOptions, Receivers
from anelastic.modeling.wavelets import Wavelet
from anelastic.physics.zoeppritz import pp_coefficients
from elastic import DT, PEAK, component, in_time, kjartansson, misfit, stokes
from support import SHARED, needs_shared, ricker

NT = 150
TIMES = DT * np.arange(NT)
SETUP = {"nt": NT, "dt": DT, "freq": PEAK, "fref": PEAK}
WATER = LayeredModel(0, 1500, 0, 1000)
LAND = LayeredModel(
    [15, 60, 0], [800, 1700, 2600], [350, 850, 1400], [1800, 2000, 2300], [25, 50, 90], [12, 30, 50]
)


def traces(model, offsets, **options):
    return model_gather(model, offsets, **SETUP | options).traces


def whole_space(q):
    return LayeredModel(0, 2000, 1100, 2200, 1.5 * q, q)


@pytest.mark.parametrize("q", [5, np.inf])
@pytest.mark.parametrize("rz", [40, 100, 101, 300])
@pytest.mark.parametrize(("source", "comp"), [("force", "z"), ("hforce", "r"), ("hforce", "t")])
def test_a_force_in_a_whole_space(source, comp, rz, q):
    offsets, azimuth = np.array([2, 30, 400]), 70
    force = (0, 0, 1) if source == "force" else (np.cos(0.5), np.sin(0.5), 0)

    def response(omega):
        speeds = kjartansson(2000, 1.5 * q, omega), kjartansson(1100, q, omega)
        east, north = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
        fields = [
            stokes((x * north, x * east, rz - 100), force, *speeds, 2200, omega) for x in offsets
        ]
        return np.array([component(each, comp, azimuth) for each in fields])

    geometry = {"sz": 100, "rz": rz, "azimuth": azimuth, "sazimuth": np.degrees(0.5)}
    found = traces(whole_space(q), offsets, source=source, comp=comp, **geometry)
    assert misfit(found, in_time(response, NT)) < 1e-3


@pytest.mark.parametrize("vs", [0, 1100])
@pytest.mark.parametrize("comp", "zrp")
def test_an_explosion_in_a_whole_space(comp, vs):
    offsets = np.array([12.5, -200, 900])[:, None]
    r = np.hypot(offsets, 10)

    def response(omega):
        vp = kjartansson(2000, 60, omega)
        potential = np.exp(-1j * omega * r / vp) / (4 * np.pi * 2200 * vp**2 * r)
        if comp == "p":
            bulk = 2200 * (vp**2 - 4 / 3 * kjartansson(vs, 40, omega) ** 2)
            return -bulk * (omega / vp) ** 2 * potential
        return potential * (1 / r + 1j * omega / vp) * (10 if comp == "z" else np.abs(offsets)) / r

    found = traces(LayeredModel(0, 2000, vs, 2200, 60, 40), offsets, sz=10, comp=comp)
    assert misfit(found, in_time(response, NT)) < 1e-3


def test_the_sea_surface_is_a_mirror():
    offsets = np.array([0, 100, 500])[:, None]

    def response(omega):
        direct, ghost = (
            np.exp(-1j * omega * r / 1500) / r for r in np.hypot(offsets, [[[70]], [[110]]])
        )
        return -((omega / 1500) ** 2) * (direct - ghost) / (4 * np.pi)

    found = traces(WATER, offsets, sz=20, rz=90, comp="p", free=True)
    assert misfit(found, in_time(response, NT)) < 1e-3


@pytest.mark.parametrize("comp", "pr")
def test_a_line_source_is_a_hankel_function(comp):
    offsets = np.array([5, -100, 500])[:, None]
    r = np.hypot(offsets, 30)

    def response(omega):
        k = omega / 1500
        if comp == "p":
            return 0.25j * k**2 * hankel2(0, k * r)
        return -0.25j * k * hankel2(1, k * r) * np.abs(offsets) / r / (1000 * 1500**2)

    found = traces(WATER, offsets, rz=30, comp=comp, wave="line", azimuth=20)
    assert misfit(found, in_time(response, NT)) < 1e-3


@pytest.mark.parametrize("upper", [(2000, 1000, 2000), (1500, 0, 1000)])
@pytest.mark.parametrize("lower", [(3000, 1700, 2400), (1800, 0, 1200)])
def test_plane_waves_reflect_as_zoeppritz_says(upper, lower):
    slownesses = np.array([0, 1.5e-4, 3e-4, 4.2e-4])
    vp = upper[0]
    q = np.sqrt(vp**-2 - slownesses**2)[:, None]
    bulk = 1 - 4 / 3 * (upper[1] / vp) ** 2
    reflected = pp_coefficients(slownesses, upper, lower)[0][:, None]

    def response(omega):
        waves = np.exp(-1j * omega * q * 150) + reflected * np.exp(-1j * omega * q * 650)
        return 1j * omega * bulk * waves / (2 * q * vp**2)

    model = LayeredModel([400, 0], *zip(upper, lower, strict=True))
    found = traces(model, slownesses, wave="plane", rz=150, comp="p")
    assert misfit(found, in_time(response, NT)) < 1e-3


def test_multiples_can_be_left_out():
    """At normal incidence a layer gives a geometric series, of which two terms are primaries."""
    model = LayeredModel([100, 150, 0], [2000, 3000, 2000], [1000, 1500, 1000], 2000)
    echoes = [0.2, -0.96 * 0.2, -0.96 * 0.2**3, -0.96 * 0.2**5, -0.96 * 0.2**7]
    for multiples, count in ((False, 2), (True, 5)):
        found = traces(model, [0], wave="plane", multiples=multiples) * 2 * 2000 * 2000**2
        pulses = [each * ricker(TIMES - 0.1 * n, PEAK) for n, each in enumerate(echoes[:count], 1)]
        assert np.abs(found[0] + ricker(TIMES, PEAK) - sum(pulses)).max() < 1e-4


def test_surface_multiples_stay_when_internal_ones_go():
    """With one interface between source and receiver, only its underside can send a multiple."""
    model = LayeredModel([90, 0], [1500, 2200], [0, 1100], [1000, 2100])
    for sz, rz in ((10, 200), (50, 20)):
        both = [
            traces(model, [50, 300], sz=sz, rz=rz, free=True, multiples=m) for m in (False, True)
        ]
        assert misfit(*both) < 1e-4
    deep = traces(model, [0], wave="plane", sz=420, rz=530, free=True, multiples=False)
    through = 4 * 1.5 * 4.62 / (1.5 + 4.62) ** 2
    expected = ricker(TIMES - 0.05, PEAK) - through * ricker(TIMES - 0.47, PEAK)
    assert np.abs(-2 * 2100 * 2200**2 * deep[0] - expected)[:135].max() < 1e-4


def test_the_record_s_length_changes_nothing():
    """Without loss, surface waves far stronger than the first arrivals come after the end."""
    model, options = replace(LAND, qp=np.inf, qs=np.inf), {"source": "force", "free": True}
    long = traces(model, [20, 300, 700], nt=900, **options)
    assert misfit(traces(model, [20, 300, 700], nt=110, **options), long[:, :110]) < 1e-3
    assert np.abs(long[2, :45]).max() < 1e-5 * np.abs(long[2]).max()


def test_the_length_unit_changes_nothing():
    in_km = replace(
        LAND, thick=LAND.thick / 1e3, vp=LAND.vp / 1e3, vs=LAND.vs / 1e3, rho=LAND.rho / 1e3
    )
    found = traces(in_km, [0.01, 0.3], sz=0.002, source="force", free=True)
    assert misfit(found / 1e12, traces(LAND, [10, 300], sz=2, source="force", free=True)) < 1e-5


def test_a_well_is_its_receivers_one_by_one():
    depths = [120, 0, 15, 40, 75, 15]
    well = model_gather(LAND, 50, rz=depths, sz=40, free=True, **SETUP)
    assert well.positions.tolist() == depths
    singles = [traces(LAND, 50, rz=z, sz=40, free=True)[0] for z in depths]
    assert misfit(well.traces, singles) < 1e-4


def test_a_hydrophone_on_the_sea_bed_is_in_the_water():
    model = LayeredModel([100, 0], [1500, 1900], [0, 600], [1000, 1900], 200, 30)
    above, on = traces(model, 150, rz=[99.999, 100], sz=10, comp="p")
    assert misfit(on, above) < 1e-3


def test_a_receiver_on_the_source_is_finite_and_named():
    with pytest.warns(DataWarning, match="lies on the source"):
        found = traces(LAND, [0, 10], source="force", free=True)
    assert np.isfinite(found).all()
    assert misfit(found[1], traces(LAND, [10], source="force", free=True)) < 1e-4


def test_arrays():
    """A line of five follows Reine's equation 21, and any layout is the sum of its elements."""
    plane = {"wave": "plane", "rz": 300, "comp": "p"}
    single = np.fft.rfft(traces(WATER, [4e-4], **plane))
    half_phase = np.pi * np.fft.rfftfreq(NT, DT) * 4e-4 * 12 + 1e-12
    expected = np.fft.irfft(single * np.sin(5 * half_phase) / (5 * np.sin(half_phase)))
    assert misfit(traces(WATER, [4e-4], rarray="line:5,12", **plane), expected) < 1e-4
    layout = {"sarray": "points:0,-20,0,10", "sweights": (1, 3), "rarray": "points:30,0"}
    found = traces(LAND, [200], comp="r", sz=5, **layout)
    north = np.array([220, 190])
    parts = traces(LAND, np.hypot(north, 30), comp="r", sz=5)
    assert misfit(found, (north / np.hypot(north, 30) * [0.25, 0.75]) @ parts) < 1e-4


def test_an_uncorrelated_sweep_at_its_own_start_and_sampling():
    def sweep(t):
        taper = np.sin(np.pi * np.clip(t - 0.013, 0, 1.5) / 1.5) ** 2
        return taper * np.sin(2 * np.pi * (10 * t + 15 * t**2))

    wavelet = Wavelet(sweep(0.013 + 0.001 * np.arange(1501)), 0.001, 0.013)
    found = traces(WATER, 400, rz=300, source="force", comp="p", wavelet=wavelet, nt=500)
    t = DT * np.arange(500) - 500 / 1500
    slope = (sweep(t + 1e-6) - sweep(t - 1e-6)) / 2e-6
    assert misfit(found, 0.6 * (slope / 1500 + sweep(t) / 500) / (4 * np.pi * 500)) < 1e-3


@pytest.mark.parametrize("law", ["futterman", "none", "table"])
def test_other_laws(law):
    def factor(f, invq):
        if law == "table":
            return np.interp(f, [0, 15, 40, 100], [0.95, 1, 1.02, 1.03]) + 0.5j * invq
        return 1 + 0.5j * invq + (law == "futterman") * np.log(f / PEAK) * invq / np.pi

    def response(omega):
        speeds = [v * factor(omega / (2 * np.pi), 1 / q) for v, q in ((2000, 15), (1100, 10))]
        return -stokes((200, 0, 150), (0, 0, 1), *speeds, 2200, omega)[2]

    options = ModelOptions(source="force", law="none" if law == "table" else law, **SETUP)
    model = whole_space(10)
    modeller = Modeller(
        model, Receivers(200, 150), options, dispersion=factor if law == "table" else None
    )
    assert misfit(modeller.traces(model), in_time(response, NT)) < (
        1e-2 if law == "table" else 1e-3
    )


def test_a_prepared_modeller_follows_the_model(monkeypatch):
    options = {"source": "force", "free": True, "sz": 1}
    modeller = Modeller(LAND, Receivers([10, 200]), ModelOptions(**SETUP, **options), margin=0.1)
    for speed in (1, 0.95, 0.5, 1.8):
        model = replace(LAND, vp=LAND.vp * speed, vs=LAND.vs * speed, qs=LAND.qs / speed)
        assert misfit(modeller.traces(model)[0, 0], traces(model, [10, 200], **options)) < 1e-4
    results = []
    for threads in "13":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        results.append(modeller.traces(LAND))
    assert np.array_equal(*results)


@pytest.mark.filterwarnings("ignore:Sample spacing")
def test_against_pygrt():
    pygrt = pytest.importorskip("pygrt")
    obspy = pytest.importorskip("obspy")
    rows = np.column_stack([LAND.thick, LAND.vp, LAND.vs, LAND.rho, LAND.qp, LAND.qs])
    np.savetxt("land.mod", rows / [1e3, 1e3, 1e3, 1e3, 1, 1])
    pygrt.PyModel1D(grn="grn", modelpath="land.mod", topbound="free").greenfn(
        depsrc=0.03,
        deprcv=0,
        dists=[0.2],
        nt=512,
        dt=DT,
        keepAllFreq=True,
        print_log=False,
        nthreads=1,
    )
    wavelet = ricker(TIMES[:40] - 0.08, PEAK)
    common = {"sz": 30, "free": True, "law": "futterman", "fref": 125, "wavelet": wavelet}
    # Its units are 10⁻¹⁵ cm a dyne and 10⁻²⁰ cm a dyne-centimetre.
    cases = {"VFZ": ("force", "z", 0, 1e-12), "EXR": ("explosion", "r", 0, 1e-15)}
    cases |= {"HFR": ("hforce", "r", 0, 1e-12), "HFT": ("hforce", "t", -90, 1e-12)}
    for name, (source, comp, azimuth, unit) in cases.items():
        green = obspy.read(next(Path("grn").glob(f"*/{name}.sac")))[0].data
        expected = np.convolve(green, wavelet)[:NT] * DT * unit
        found = traces(LAND, 200, source=source, comp=comp, azimuth=azimuth, **common)
        assert misfit(found, expected) < 0.01, name


@needs_shared
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cmp", {"sz": 10, "freq": 35}),
        ("vsp", {"sz": 5, "source": "force"}),
        ("near", {"sz": 2, "source": "force", "free": True}),
        ("ps-z", {"sz": 10, "rz": 2001, "freq": 20}),
        ("ps-r", {"sz": 10, "rz": 2001, "freq": 20, "comp": "r"}),
    ],
)
def test_reference_gathers(name, options):
    folder = SHARED / "reference"
    expected, header = read_rsf(folder / f"{name}.rsf")
    time, positions = header.axis(1), header.axis(2).values
    geometry = {"offset": 20, "rz": positions} if name == "vsp" else {"offset": positions}
    wavelet = None if "freq" in options else folder / f"{name}-wavelet.rsf"
    band = dict.fromkeys(("fref", "fmax"), 0.25 / time.step)
    model = folder / f"{name.split('-')[0]}-model.txt"
    found = model_gather(
        model,
        wavelet=wavelet,
        nt=time.n,
        dt=time.step,
        law="futterman",
        **geometry | band | options,
    ).traces.astype(float)
    scale = np.median((found * expected).sum(axis=1) / (found**2).sum(axis=1))
    errors = [misfit(scale * ours, theirs) for ours, theirs in zip(found, expected, strict=True)]
    assert scale > 0 and np.percentile(errors, 90) < 0.02


def test_primaries_stay_bounded_where_waves_tunnel_through_thin_layers():
    vp = 2500 * np.exp(0.1 * np.random.default_rng(1).standard_normal(300))
    model = LayeredModel([100] + [2] * 299, vp, vp / 1.9, 2200, 60, 40)
    slownesses = np.linspace(0, 9e-4, 30)
    once, whole = (
        traces(model, slownesses, wave="plane", sz=90, multiples=m) for m in (False, True)
    )
    assert (np.linalg.norm(once, axis=1) < 1.5 * np.linalg.norm(whole, axis=1)).all()
    assert misfit(once[0], whole[0]) > 0.01


def test_a_spike_and_a_wavelet_with_a_mean():
    spike = traces(WATER, [0], wave="plane", rz=300, wavelet=[1.0], freq=1)
    assert np.abs(-2 * 1000 * 1500**2 * spike[0] - (np.arange(NT) == 50)).max() < 1e-4
    bell = Wavelet(np.exp(-((np.arange(-20, 21) / 4) ** 2)), DT, -20 * DT)
    pulse = traces(WATER, 400, rz=300, source="force", comp="p", wavelet=bell)
    t = (TIMES - 1 / 3) / (4 * DT)
    expected = 0.6 * np.exp(-(t**2)) * (1 / 500 - 2 * t / (4 * DT * 1500)) / (4 * np.pi * 500)
    assert misfit(pulse, expected) < 1e-3


def test_no_transverse_motion_is_exactly_none():
    with pytest.warns(DataWarning, match="no transverse motion"):
        assert not traces(LAND, [-50, 100], comp="t").any()


def test_a_kernel_runs_where_it_cannot_be_cached():
    """Numba finds no cache folder for a function without a file, as in a read-only install."""
    assert cached(eval("lambda x: x + 1"))(1) == 2


def test_the_nearly_static_field_beside_a_hammer():
    """Well within a wavelength the surface sinks as Boussinesq's solution says, then rests to 0.2%."""
    offsets, rock = np.array([0.1, 0.4]), LayeredModel(0, 5000, 2500, 2600)
    found = traces(rock, offsets, source="force", free=True)
    sinking = (1 - 1 / 3) / (2 * np.pi * 2600 * 2500**2 * offsets)
    assert found[:, 0] == pytest.approx(-sinking, rel=2e-3, abs=0)
    assert (np.abs(found[:, 40:]).max(axis=1) < 2e-3 * sinking).all()
