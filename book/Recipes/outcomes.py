"""How the last build of an experiment or a paper ended, kept in its folder for the report."""

import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from findings import MISSED_FILE, NOT_RUN, Findings

BUILT, FAILED = "built", "failed"
FILE = "outcome.json"


@dataclass(frozen=True)
class Outcome:
    state: str
    reason: str = ""

    def save(self, folder: Path) -> None:
        (folder / FILE).write_text(json.dumps([self.state, self.reason]))


def outcome_of(folder: Path) -> Outcome:
    if not (folder / FILE).exists():
        return Outcome(NOT_RUN, "the book's build has not reached it")
    return Outcome(*json.loads((folder / FILE).read_text()))


def forget(folder: Path) -> None:
    for name in (FILE, MISSED_FILE):
        (folder / name).unlink(missing_ok=True)


def findings_of(folder: Path) -> Findings | None:
    """None unless the last build got as far as its checks: an older file would mislead."""
    name = {BUILT: "findings.json", FAILED: MISSED_FILE}.get(outcome_of(folder).state)
    return Findings.load(folder / name) if name and (folder / name).exists() else None


def skip(reason: str) -> NoReturn:
    """End this SConstruct without failing it; the report lists it as not run."""
    print(f"not run: {reason}")
    Outcome(NOT_RUN, reason).save(Path())
    sys.exit(0)


def needs_madagascar() -> None:
    """For a flow that uses Madagascar's own programs or plots, which only rsf.proj can run."""
    if "rsf.proj" not in sys.modules or not shutil.which("sfwindow"):
        skip("Madagascar is not installed")
