"""The package as users get it: built from the committed files, and used outside the checkout."""

import sys
import sysconfig
from pathlib import Path

from anelastic.cli.program import all_programs
from support import ROOT, shell


def test_the_wheel_alone_gives_every_program():
    shell(f"{sys.executable} -m build --wheel --no-isolation --outdir dist {ROOT}")
    shell(f"{sys.executable} -m venv --without-pip fresh")
    shell(
        f"{sys.executable} -m pip --python fresh/bin/python install --no-deps --no-index dist/*.whl"
    )
    # Dependencies are borrowed. A path file does not run the .pth files there, so the checkout stays out.
    packages = next(Path("fresh").glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert (
        "fresh" in shell("fresh/bin/python -c 'import anelastic; print(anelastic.__file__)'").stdout
    )
    assert {path.name for path in Path("fresh/bin").glob("sf*")} == {
        each.manual.name for each in all_programs()
    }
    printed = shell(
        f"fresh/bin/sfqsynth model={ROOT}/book/start/demo/model.txt dx=12.5"
        "| fresh/bin/sfqpsqi t1=0.6 v1=2000 t2=0.975 v2=2160 | fresh/bin/sfqtable columns=q"
    ).stdout
    assert abs(float(printed.split()[1]) - 50) < 1
