from pathlib import Path

import pytest

from anelastic import read_table
from anelastic.cli.commands import code_behind, expand_flow
from support import ROOT, shell

FLOW = """
from anelastic.proj import *
Flow('cmp', 'model.txt', 'qsynth model=$SOURCE dx=12.5', stdin=0)
Flow('q', 'cmp', '''qmatch t1=0.6 v1=2000 t2=0.975 v2=2160 |
     sfqratio %s | qinvert''', split=[3, 1], reduce='cat axis=2')
Result('cmp', 'qplot title="a | qtable"')
End()
"""


def test_a_flow_rebuilds_only_what_changed():
    Path("model.txt").write_text((ROOT / "book/start/demo/model.txt").read_text())
    Path("SConstruct").write_text(FLOW % "")
    shell("scons -Q")
    assert abs(read_table("q.rsf")["q"][0] - 50) < 1
    assert Path("Fig/cmp.png").read_bytes().startswith(b"\x89PNG")
    Path("SConstruct").write_text(FLOW % "fmax=60")
    rebuilt = shell("scons -Q").stdout
    assert "qinvert" in rebuilt and "qsynth" not in rebuilt and "qplot" not in rebuilt
    Path("model.txt").write_text(Path("model.txt").read_text().replace("2200 50", "2200 25"))
    shell("scons -Q q.rsf")
    assert abs(read_table("q.rsf")["q"][0] - 25) < 0.5
    shell("scons -Q -c")
    assert not list(Path().glob("*.rsf*"))


def test_a_failure_early_in_a_pipe_fails_the_flow():
    Path("SConstruct").write_text(
        "from anelastic.proj import *\nFlow('a.txt', None, 'qsynth model=none | cat')"
    )
    assert shell("scons -Q", check=False).returncode != 0


@pytest.mark.parametrize(
    ("flow", "is_built"),
    [
        ("yes | head -1", True),
        ("yes | head -1 > b.txt && echo 'a && b' | sort", True),
        ("false | sort > b.txt && echo a", False),
        ("false | yes | head -1", False),
    ],
)
def test_a_stage_may_leave_before_it_has_read_everything(flow, is_built):
    Path("SConstruct").write_text(f"from anelastic.proj import *\nFlow('a.txt', None, {flow!r})")
    assert (shell("scons -Q", check=False).returncode == 0) == is_built


def test_a_result_depends_on_the_code_that_made_it_and_no_other():
    names = {Path(file).name for file in code_behind(expand_flow("qsynth model=m")[1])}
    assert {"rays.py", "qlaw.py"} <= names and "segy.py" not in names
