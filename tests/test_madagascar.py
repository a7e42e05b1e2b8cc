"""Against a real Madagascar. Whatever is installed goes into a stand-in for RSFROOT."""

import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from anelastic import read_rsf, read_table, write_rsf
from anelastic.cli.program import all_programs
from support import ROOT, shell, table

RSFROOT = os.environ.get("RSFROOT")
pytestmark = pytest.mark.skipif(not RSFROOT, reason="RSFROOT is not set")
PICKS = "t1=0.6 v1=2000 t2=0.975 v2=2160"
SYNTH = f"qsynth model={ROOT}/book/start/demo/model.txt nx=30 dx=50 noise=0.002"
SCONS = f"{sys.executable} -m SCons -Q"


def stand_in(root):
    """Copies what installing may change, links the programs, and gives the variables to use it."""
    real = Path(RSFROOT)
    site = next(real.glob("lib*/**/rsf/prog.py")).parents[1]
    own = root / site.relative_to(real)
    shutil.copytree(site / "rsf", own / "rsf", ignore=shutil.ignore_patterns("*.pyc", "sfanel*"))
    shutil.copy(site / "m8r.py", own)
    for folder in ("bin", "share/man/man1"):
        (root / folder).mkdir(parents=True)
    for program in (real / "bin").glob("*"):
        if program.name not in {each.manual.name for each in all_programs()}:
            (root / "bin" / program.name).symlink_to(program)
    shutil.copytree(real / "share/madagascar/etc", root / "share/madagascar/etc")
    for file in (own / "rsf/prog.py", root / "share/madagascar/etc/config.py"):
        text = re.sub(r"(?m)^RSFROOT ?=.*", f"RSFROOT={str(root)!r}", file.read_text())
        file.write_text(re.sub(r"(?m)^import rsf.sfanelastic", "", text))
    path = os.pathsep.join([str(root / "bin"), os.environ["PATH"]])
    return {"RSFROOT": str(root), "PYTHONPATH": str(own), "PATH": path, "OMP_NUM_THREADS": "2"}


def install(root, flags="", **variables):
    """From a copy of the checkout, which is gone before the programs run."""
    checkout = root.with_name("checkout")
    shutil.copytree(ROOT / "user", checkout / "user", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "SConstruct", checkout)
    shell(f"{SCONS} -C {checkout} {flags} install", **variables)
    shutil.rmtree(checkout)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    root = tmp_path_factory.mktemp("installed") / "root"
    variables = stand_in(root)
    install(root, **variables)
    return variables


@pytest.fixture(scope="module")
def their_python():
    """The one that Madagascar was built with, which need not have our libraries."""
    return Path(RSFROOT, "bin/sfdoc").read_text().partition("\n")[0].removeprefix("#!")


@pytest.fixture(scope="module")
def line(tmp_path_factory, installed):
    """Three gathers, which two jobs share unevenly, and their table."""
    path = tmp_path_factory.mktemp("line") / "line.rsf"
    shell(f"sf{SYNTH} copies=3 | sfput o3=100 d3=5 --out=stdout > {path}", **installed)
    return path, table(f"sfqpsqi < {path} {PICKS}", **installed)


def contents(root):
    files = (path for path in root.rglob("*") if "__pycache__" not in path.parts)
    return {path: path.is_file() and not path.is_symlink() and path.read_bytes() for path in files}


def test_cleaning_takes_out_all_that_was_installed(tmp_path):
    root = tmp_path / "root"
    variables = stand_in(root)
    before = contents(root)
    install(root, **variables)
    assert (root / "share/man/man1/sfqpsqi.1").exists()
    install(root, "-c", **variables)
    assert contents(root) == before


@pytest.mark.parametrize("words", ["q=50", "q=50 inv=y", "q=q.rsf vnmo=2000 inv=y"])
def test_sfqfilter_passes_sfdottest(installed, words):
    axes = [(0, 0.004, "Time", "s"), (0, 50, "Offset", "m")]
    write_rsf("in.rsf", np.zeros((20, 300)), axes)
    write_rsf("q.rsf", np.linspace(30, 120, 300), axes[:1])
    done = shell(f"timeout 300 sfdottest sfqfilter {words} mod=in.rsf dat=in.rsf", **installed)
    forward, adjoint = map(float, re.findall(r"\*[dm]=(\S+)", done.stderr))
    assert forward == pytest.approx(adjoint, rel=2e-5)  # six digits are printed


def test_sfdoc_knows_every_program(installed):
    shell("mkdir spec; sfdoc -s spec", **installed)
    assert {f"{each.manual.name}.spec" for each in all_programs()} <= set(os.listdir("spec"))
    manual = re.sub(".\b", "", shell("sfdoc sfqpsqi", **installed).stdout)
    assert "fmax=" in manual and "[Hz]" in manual
    found = re.findall(r"sfq\w+", shell("sfdoc -k attenuation", **installed).stdout)
    assert {each.manual.name for each in all_programs()} <= set(found)


@pytest.mark.parametrize("module", ["rsf", "anelastic"])
def test_flows_whole_and_split(installed, their_python, line, module):
    shutil.copy(line[0], "line.rsf")
    Path("SConstruct").write_text(
        f"""from {module}.proj import *
Flow('whole', 'line', 'window | qpsqi {PICKS} | put label=Q')
Flow('jobs', 'line', 'qpsqi {PICKS}', split=[3, 3], reduce='cat axis=2')
Flow('threads', 'line', 'qpsqi {PICKS}', split=[3, 'omp'], reduce='cat axis=2')
Result('whole', 'qtable format=rsf columns=invq | graph')
End()"""
    )
    shell(f"{their_python} -m SCons -Q -j2", **installed)
    assert Path("jobs__1.rsf").exists() and Path("Fig/whole.vpl").stat().st_size
    for name in ("whole", "jobs", "threads"):
        np.testing.assert_allclose(read_table(f"{name}.rsf")["q"], line[1]["q"], rtol=1e-5)
        assert read_rsf(f"{name}.rsf")[1].axis(2).values.tolist() == [100, 105, 110]


def test_a_book_flow_on_rsf_proj(installed, their_python):
    for name in ("SConstruct", "model.txt", "earth.py", "summary.py"):
        shutil.copy(ROOT / "book/start/demo" / name, name)
    with open("SConstruct", "a") as flow:
        flow.write("Result('cmp', 'qplot title=\"a | grey\"', suffix='.svg')\nimport rsf.proj\n")
        flow.write("assert rsf.proj.project['BAR']\n")
        synth = "qsynth model=$SOURCE nx=120 dx=12.5 noise=0.003"
        flow.write(f"Flow('plain', 'model.txt', '{synth} | qpsqi {PICKS}', stdin=0)\n")
    shell(f"{their_python} -m SCons -Q", **installed)
    shell(f"{their_python} -m SCons -Q plain.rsf", **installed)
    assert abs(read_table("plain.rsf")["q"][0] - 50) < 2
    found = read_table("q.rsf")
    assert abs(found["invq"] - 0.02) < 2 * found["invq_err"] < 0.015
    assert "estimated" in Path("summary.txt").read_text()
    assert "a | grey" in Path("Fig/cmp.svg").read_text()
    shell(f"{their_python} -m SCons -Q -c plain.rsf", **installed)
    shell(f"{their_python} -m SCons -Q -c", **installed)
    assert not [*Path().glob("*.rsf*"), *Path().glob("Fig/*")]


def test_m8r_filters_and_files(installed, their_python, line):
    Path("theirs.py").write_text(
        f"""import m8r
q = m8r.qpsqi({PICKS.replace(" ", ",")})[m8r.File('{line[0]}')]
print(*q[:][:, 0], *m8r.Input(str(q)).read()[:, 0], m8r.Input(str(q)).string('columns')[:4])"""
    )
    *values, name = shell(f"{their_python} theirs.py", **installed).stdout.split()
    np.testing.assert_allclose(np.array(values, float), np.tile(line[1]["invq"], 2), rtol=1e-5)
    assert name == "invq"
    Path("ours.py").write_text(
        f"""import anelastic, m8r, numpy
first = m8r.window(n3=1)[m8r.File('{line[0]}')]
bare = dict(data=m8r.File(first[:]), dt=0.002, offset=m8r.File(50. * numpy.arange(1, 31)))
for data in dict(data=first), bare:
    print(anelastic.psqi(**data, {PICKS.replace(" ", ",")})['invq'])"""
    )
    values = shell(f"{sys.executable} ours.py", **installed).stdout.split()
    np.testing.assert_allclose(np.array(values, float), [line[1]["invq"][0]] * 2, rtol=1e-4)


def test_their_tools_take_a_table_with_nan(installed, line):
    shell(
        f"sfmath < {line[0]} output='input*(x3-100)' | sfdd form=xdr | sfqpsqi {PICKS} > q.rsf;"
        "sfgrey < q.rsf > grey.vpl; sfwindow < q.rsf n1=1 | timeout 20 sfgraph > graph.vpl",
        **installed,
    )
    assert np.isnan(read_table("q.rsf")["invq"]).tolist() == [True, False, False]
    assert Path("grey.vpl").stat().st_size and Path("graph.vpl").stat().st_size
    listing = shell("sfin q.rsf && sfrm q.rsf", **installed)
    assert "n2=3" in listing.stdout and not listing.stderr and not list(Path().glob("q.rsf*"))


def test_the_tfile_equals_sfsegyreads(installed):
    generator = np.random.default_rng(1)
    write_rsf("a.rsf", generator.normal(size=(5, 60)), [(0, 0.004)])
    write_rsf("keys.rsf", generator.integers(-30000, 30000, (5, 91)))
    shell(
        "sfqwrite < a.rsf tfile=keys.rsf format=ibm > a.sgy;"
        "sfsegyread < a.sgy tfile=their-t.rsf > their.rsf; sfqread < a.sgy tfile=our-t.rsf > our.rsf",
        **installed,
    )
    for name in ("-t.rsf", ".rsf"):
        np.testing.assert_array_equal(read_rsf(f"our{name}")[0], read_rsf(f"their{name}")[0])
    np.testing.assert_allclose(read_rsf("their.rsf")[0], read_rsf("a.rsf")[0], rtol=1e-6)
