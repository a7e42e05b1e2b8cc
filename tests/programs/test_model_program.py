import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from anelastic import model_gather, read_rsf, write_rsf
from support import refusal, ricker, shell, table

SMALL = "sfqmodel model=model.txt nt=100 dt=0.004 freq=20"


@pytest.fixture(autouse=True)
def model():
    Path("model.txt").write_text(
        "thick vp vs rho qp qs\n300 2000 1000 2000 100 60\n400 2500 1300 2200 40 25\n"
        "0 3100 1700 2400 120 80\n"
    )


def test_a_wavelet_starts_at_its_own_origin():
    write_rsf("wavelet.rsf", ricker(-0.1 + 0.002 * np.arange(101), 20), [(-0.1, 0.002)])
    shell(
        "sfqmodel model=model.txt wavelet=wavelet.rsf source=force sz=2 rz=0 free=y comp=r nx=3 "
        "x0=-50 dx=80 nt=100 dt=0.004 law=futterman fref=60 fmax=100 > out.rsf"
    )
    found, header = read_rsf("out.rsf")
    options = {
        "source": "force",
        "sz": 2,
        "free": True,
        "comp": "r",
        "law": "futterman",
        "fref": 60,
    }
    expected = model_gather("model.txt", [50, 30, 110], nt=100, dt=0.004, freq=20, **options).traces
    assert np.abs(found - expected).max() < 1e-4 * np.abs(expected).max()
    assert header.axis(2).values.tolist() == [-50, 30, 110]


def test_axes_run_over_depth_offset_and_azimuth():
    shell(f"{SMALL} source=hforce rz=50 nz=4 dz=100 nx=3 dx=40 naz=2 daz=60 > out.rsf")
    found, header = read_rsf("out.rsf")
    assert [header.axis(i).label for i in (2, 3, 4)] == ["Depth", "Offset", "Azimuth"]
    one = model_gather(
        "model.txt", 80, rz=350, azimuth=60, source="hforce", nt=100, dt=0.004, freq=20
    )
    assert np.abs(found[1, 1, 3] - one.traces).max() < 1e-3 * np.abs(one.traces).max()


def test_the_plane_wave_response_gives_back_q():
    made = "sfqmodel model=model.txt wave=plane rz=1 np=40 multiples=n"
    result = table(f"{made} | sfqpsqi t1=0.3 v1=2000 t2=0.62 v2=2272")
    assert result["q"][0] == pytest.approx(40, rel=0.03)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("fmax=200", "above the Nyquist frequency"),
        ("freq=90", "lower dt"),
        ("nz=5", "needs dz="),
        ("wave=plane dp=0.1", "seconds a unit of length"),
        ("nx=1000000 nt=5000", "above the limit"),
        ("model=bad.txt", "layer 2: epsilon, delta and gamma"),
    ],
)
def test_refusals(words, message):
    Path("bad.txt").write_text("thick vp vs rho delta\n100 2000 900 2000 0\n0 2500 1300 2200 2\n")
    assert message in refusal(f"{SMALL} {words}")


def test_importing_the_modeller_loads_neither_numba_nor_scipy():
    code = "import sys, anelastic.Mqmodel; sys.exit(bool({'numba', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
