"""The package as users get it: built from the committed files, and used outside the checkout."""

import shutil
import sys
import tomllib
from pathlib import Path

import numpy

from anelastic import write_rsf
from anelastic.cli.program import all_programs
from anelastic.madagascar.interpreter import LIBRARIES
from support import ROOT, refusal, shell

BORROWED = Path(numpy.__file__).parents[1]


def sources(package):
    return {each.relative_to(package): each.read_bytes() for each in package.rglob("*.py")}


def test_the_wheel_alone_gives_every_program(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)  # ./run puts the checkout there
    shell(f"{sys.executable} -m build --wheel --no-isolation --outdir dist {ROOT}")
    shell(f"{sys.executable} -m venv --without-pip fresh")
    shell(
        f"{sys.executable} -m pip --python fresh/bin/python install --no-deps --no-index dist/*.whl"
    )
    # Dependencies are borrowed. A path file does not run the .pth files there, so the checkout stays out.
    packages = next(Path("fresh").glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(str(BORROWED))
    assert (
        "fresh" in shell("fresh/bin/python -c 'import anelastic; print(anelastic.__file__)'").stdout
    )
    assert {path.name for path in Path("fresh/bin").glob("sf*")} == {
        each.manual.name for each in all_programs()
    }
    assert sources(packages / "anelastic") == sources(ROOT / "user/anelastic")
    # Kernels of the same sources need not be compiled a second time.
    for kernel in (ROOT / "user").rglob("*.nb[ci]"):
        shutil.copy(kernel, packages / kernel.relative_to(ROOT / "user"))
    printed = shell(
        f"fresh/bin/sfqsynth model={ROOT}/book/start/demo/model.txt dx=12.5"
        "| fresh/bin/sfqpsqi t1=0.6 v1=2000 t2=0.975 v2=2160 | fresh/bin/sfqtable columns=q"
    ).stdout
    assert abs(float(printed.split()[1]) - 50) < 1


# What Madagascar's own SConstruct does with a user directory.
TREE = """
env = Environment(tools=[])
bindir, pkgdir = Dir('root/bin').abspath, Dir('root/lib/rsf').abspath
VariantDir('build/user/anelastic', 'user/anelastic')
SConscript(dirs='build/user/anelastic', name='SConstruct', exports='env bindir pkgdir')
env.Alias('install', [bindir, pkgdir])
"""


def install_from_tree(python):
    shutil.copytree(ROOT / "user", "user", ignore=shutil.ignore_patterns("__pycache__"))
    Path("SConstruct").write_text(TREE)
    return shell("scons -Q install", ANELASTIC_PYTHON=python, PYTHONPATH="")


def test_as_a_user_directory_whose_python_lacks_libraries():
    shell(f"{sys.executable} -m venv --without-pip bare")
    packages = next(Path("bare").glob("lib/*/site-packages"))
    for folder in BORROWED.glob("numpy*"):
        (packages / folder.name).symlink_to(folder)
    assert "lacks scipy" in install_from_tree(f"{Path.cwd()}/bare/bin/python").stderr
    for each in all_programs():
        assert f"'{each.manual.name}'" in Path("root/lib/rsf/sfanelastic.py").read_text()
        assert Path("root/bin", each.manual.name).exists()
    shutil.rmtree("user")
    write_rsf("a.rsf", numpy.ones(3))
    assert "-m pip install matplotlib" in refusal("root/bin/sfqplot < a.rsf")
    (packages / "numpy").unlink()
    assert "-m pip install numpy" in refusal("root/bin/sfqplot < a.rsf")
    shutil.rmtree("bare")
    assert "is gone; install anelastic again" in refusal("root/bin/sfqplot < a.rsf")


def test_madagascar_still_builds_where_no_python_will_do():
    assert "found no Python" in install_from_tree("/none/python").stderr
    assert Path("root/lib/rsf/sfanelastic.py").exists() and not list(Path("root").glob("bin/*"))


def test_the_installer_looks_for_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert {name.partition(">")[0] for name in project["dependencies"]} == {*LIBRARIES, "scons"}
