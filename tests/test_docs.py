"""The manual's Python examples run, and its links and program names lead somewhere."""

import re
from pathlib import Path

import numpy as np
import pytest

import anelastic
from anelastic.cli.program import all_programs
from anelastic.cli.selfdoc import _entry
from anelastic.flags import MEANINGS
from manual_pages import figures_of, follow
from support import ROOT, needs_shared

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_the_python_page_names_every_public_call_and_its_examples_run():
    text = (ROOT / "docs/python.md").read_text()
    assert [name for name in anelastic.__all__ if name not in text] == []
    follow("python.md")


@needs_shared
@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_the_tutorial_gives_the_same_in_the_shell_and_in_python():
    printed, names = follow("tutorial.md")
    assert "good" in printed and all(Path(each).exists() for each in figures_of("tutorial.md"))
    assert names["top"]["vnmo"] == pytest.approx(3150, rel=0.01)
    assert names["row"]["invq"] == pytest.approx(anelastic.read_table("q.rsf")["invq"][0], rel=0.05)
    shell, python = anelastic.read_traces("compensated.sgy"), names["compensated"]
    assert np.abs(shell.traces - python.traces).max() < 1e-3 * np.abs(python.traces).max()


@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_the_examples_find_the_q_of_their_models():
    printed, names = follow("examples.md")
    rows = [line.split() for line in printed.splitlines() if line.split()[0][0].isdigit()]
    found = [rows[0][2], rows[1][2], *rows[2][:2], rows[3][0], rows[4][2]]
    assert np.array(found, float) == pytest.approx([100, 40, 25, 40, 100, 15], rel=0.06)
    assert names["found"].fit["azimuth_max"] == pytest.approx(70, abs=2)
    assert all(Path(each).exists() for each in figures_of("examples.md"))


def test_sfdoc_finds_every_program_by_its_subject():
    summaries = re.findall(
        r"rsfprog\(.*", "\n".join(_entry(each.manual) for each in all_programs())
    )
    assert len(summaries) == len(all_programs()) and all(
        "attenuation" in each for each in summaries
    )


def test_links_and_program_names_exist():
    programs = {each.manual.name for each in all_programs()}
    for page in PAGES:
        text = page.read_text()
        links = re.findall(r"\]\((?!http)([^)#]+)", text)
        assert [link for link in links if not (page.parent / link).exists()] == [], page.name
        assert set(re.findall(r"\bsfq[a-z]+\b", text)) <= programs, page.name


def test_every_flag_is_listed():
    text = (ROOT / "docs/conventions.md").read_text()
    assert [
        flag for flag, meaning in MEANINGS.items() if f"| {flag.value} | {meaning} |" not in text
    ] == []
