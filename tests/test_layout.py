"""Imports point down the table of docs/developing.md."""

import re

from support import ROOT

PACKAGE = ROOT / "user/anelastic"


def test_no_package_imports_one_from_a_line_above_it():
    table = (ROOT / "docs/developing.md").read_text().partition("## Layout")[2]
    lines = re.findall(r"(?m)^\| (`.*?) \|", table)
    ranks = {name: rank for rank, line in enumerate(lines) for name in re.findall(r"`(\w+)`", line)}
    packages = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert set(ranks) == packages
    upward = [
        (path.relative_to(PACKAGE).as_posix(), imported)
        for package in packages
        for path in (PACKAGE / package).rglob("*.py")
        for imported in re.findall(r"from anelastic\.(\w+)", path.read_text())
        if ranks.get(imported, len(lines)) < ranks[package]
    ]
    assert upward == []


def test_the_command_line_knows_no_method():
    assert not [path for path in (PACKAGE / "cli").glob("*.py") if ".methods" in path.read_text()]
