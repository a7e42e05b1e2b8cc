"""The book's driver, on a small book of its own: the report, lock and test, and the paper."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from findings import Findings
from latex import as_tex
from papers import lines_of
from support import ROOT, shell

SCONS = f"{sys.executable} -m SCons -Q"
FLOW = 'from anelastic.proj import *\nScript("findings.json", None, "check.py")\nEnd()\n'
CHECK = """from findings import Findings
findings = Findings("Figure 2: a test", "Nothing.")
findings.within("1/Q", {}, 0.02, 0.1, paper=0.019, source="the model", key="q", {})
findings.save()
"""


def experiment(name, value=0.02, details="", flow=FLOW):
    folder = Path("book/reine", name)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "SConstruct").write_text(flow)
    (folder / "check.py").write_text(CHECK.format(value, details))


def book(words=""):
    return shell(f"{SCONS} -C book {words}", check=False, RSFFIGS=str(Path("figs").resolve()))


@pytest.fixture
def small_book():
    shutil.copytree(ROOT / "book/Recipes", "book/Recipes")
    shutil.copy(ROOT / "book/SConstruct", "book")


def test_a_new_miss_fails_the_book_but_the_rest_is_built_and_reported(small_book):
    experiment("a", 0.03)
    experiment("b", 0.04, 'known="too thin"')
    experiment("c")
    experiment("d", flow="import anelastic.proj, datafiles\ndatafiles.shared_file('field/none')")
    Path("tests").mkdir()
    Path("tests/test_e.py").write_text('@known_miss("3%, for 1%")\ndef test_e(): ...\n')
    assert book("-k").returncode != 0
    report = Path("book/report/README.md").read_text()
    assert "| `tests/test_e.py::test_e` | 3%, for 1% |" in report
    assert "2 missed (1 of them new), 0 not run, 1 held" in report
    assert "1 failed, 1 not run, 2 built" in report
    assert (
        report.index("| MISSED") < report.index("missed (known): too thin") < report.index("| held")
    )
    assert "field/none is not in" in report and "doi:10.1190/geo2011-0073.1" in report


def test_a_changed_result_fails_the_test(small_book):
    experiment("a")
    assert book("lock").returncode == 0 and book("test").returncode == 0
    experiment("a", 0.0201)
    done = book("test")
    assert done.returncode != 0 and "findings.json differs" in done.stderr


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler is not installed")
@pytest.mark.skipif(
    "RSFROOT" in os.environ and not shutil.which("epstopdf"), reason="rsf.tex needs epstopdf"
)
def test_the_paper_holds_the_numbers_of_the_flows(small_book):
    experiment("a", 0.0207, r'recipe="5% & #1_x {\\σ}"')
    experiment("b", flow="import anelastic.proj, outcomes\noutcomes.skip('no data')")
    shutil.copy(ROOT / "book/start/SConstruct", "book/reine")
    paper = Path("book/reine/paper.tex")
    paper.write_text(r"\inputdir{a} Ours \ours{q}. \checks \inputdir{b} Theirs \ours{q}.")
    assert book().returncode == 0
    text = shell("pdftotext book/report/reine.pdf -").stdout
    assert "Ours 0.0207." in text and "Theirs (not run)." in text and "5% & #1" in text
    paper.write_text(r"\inputdir{a} \ours{unknown}")
    assert shell(f"{SCONS} -C book/reine", check=False).returncode != 0


def test_nan_meets_no_target():
    findings = Findings("A", "B", "the model")
    findings.check("1/Q", float("nan"), True, "anything")
    with pytest.raises(SystemExit, match="new misses: 1/Q"):
        findings.save()
    assert not Path("findings.json").exists()


def test_a_target_must_say_where_it_is_from():
    with pytest.raises(SystemExit, match="does not say where its target is from"):
        Findings("A", "B").within("1/Q", 0.02, 0.02, 0.1)


def test_a_minus_sign_is_set_as_one_and_a_hyphen_is_not():
    assert as_tex("two-step -3") == r"two-step \ensuremath{{-}}3"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('"Figure 13" = {state = "sketch"}', "has no Figure 13"),
        ('"Figure 1" = {state = "differs"}', "needs a why"),
        ('"Figure 1" = {state = "reproduced", experiment = "none"}', "experiment's folder"),
    ],
)
def test_a_figures_line_must_be_complete(line, cause):
    Path("reine").mkdir()
    Path("reine/figures.toml").write_text(line)
    with pytest.raises(SystemExit, match=cause):
        lines_of(Path("reine"))
