"""The manual's Python examples run, and its links and program names lead somewhere."""

import re

import pytest

import anelastic
from anelastic.cli.program import all_programs
from anelastic.flags import MEANINGS
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.filterwarnings("ignore::anelastic.DataWarning")
def test_the_python_page_names_every_public_call_and_its_examples_run():
    text = (ROOT / "docs/python.md").read_text()
    assert [name for name in anelastic.__all__ if name not in text] == []
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})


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
