"""What an experiment of the book found: our numbers beside the paper's, each with its check."""

import json
import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TypedDict, Unpack

Value = float | str
NEW_MISS, KNOWN_MISS, NOT_RUN, HELD = "MISSED", "missed (known)", "not run", "held"
# What a failed experiment found. Under the target's own name, SCons could take it for up to date.
MISSED_FILE = "missed.json"
# Where a target is from. The project's are those of docs/trials.md and the methods' pages.
PAPER, PROJECT = "the paper", "the project's target"
MODEL = "the model; the tolerance is ours"
HEADINGS = ("quantity", "paper", "recipe=paper", "our default", "target", "check")


class Details(TypedDict, total=False):
    recipe: Value  # the result of recipe=paper
    item: str  # the paper's figure or table, if not the one in the title
    source: str  # where the target comes from
    known: str  # why this check is known to miss
    key: str  # the row's name in paper.tex


@dataclass(frozen=True)
class Finding:
    """`holds` is None for a number that is only reported, and for a check that was not run."""

    quantity: str
    ours: str
    paper: str
    target: str
    holds: bool | None
    recipe: str = ""
    item: str = ""
    source: str = ""
    known: str = ""
    key: str = ""

    @property
    def verdict(self) -> str:
        if self.holds is None:
            return NOT_RUN if self.target else ""
        return HELD if self.holds else KNOWN_MISS if self.known else NEW_MISS

    @property
    def cells(self) -> tuple[str, ...]:
        target = f"{self.target} ({self.source})" if self.source else self.target
        verdict = self.verdict
        if self.known:
            verdict += ", though declared a miss" if self.holds else f": {self.known}"
        return self.quantity, self.paper, self.recipe, self.ours, target, verdict


def _text(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.4g}"


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    table = [headings, ["---"] * len(headings), *rows]
    cells = ([" ".join(cell.split()).replace("|", "\\|") for cell in row] for row in table)
    return "".join(f"| {' | '.join(row)} |\n" for row in cells)


@dataclass
class Findings:
    """`source` is that of every target that names none of its own."""

    title: str
    summary: str
    source: str = ""
    rows: list[Finding] = field(default_factory=list)
    figures: dict[str, str] = field(default_factory=dict)

    def report(
        self, quantity: str, ours: Value, paper: Value = "", **details: Unpack[Details]
    ) -> None:
        """A number that has no target."""
        self._add(quantity, ours, paper, "", None, details)

    def check(
        self,
        quantity: str,
        ours: Value,
        holds: bool,
        target: str,
        paper: Value = "",
        **details: Unpack[Details],
    ) -> None:
        """A number with a target. One that is NaN or infinite meets none."""
        if not target:
            sys.exit(f"{self.title}: the check of {quantity} has no target")
        is_number = isinstance(ours, str) or math.isfinite(ours)
        self._add(quantity, ours, paper, target, bool(holds) and is_number, details)

    def within(
        self,
        quantity: str,
        ours: float,
        truth: float,
        share: float,
        paper: Value = "",
        **details: Unpack[Details],
    ) -> None:
        holds = abs(ours - truth) <= share * abs(truth)
        self.check(quantity, ours, holds, f"{truth:.4g} ± {100 * share:g}%", paper, **details)

    def as_near_as_paper(
        self, quantity: str, ours: float, truth: float, paper: float, **details: Unpack[Details]
    ) -> None:
        """Holds if our number is no further from the truth than the paper's."""
        bound = abs(paper - truth)
        details = {"source": "the paper's own error", **details}
        target = f"{truth:.4g} ± {bound:.3g}"
        self.check(quantity, ours, abs(ours - truth) <= bound, target, paper, **details)

    def not_run(
        self, quantity: str, target: str, why: str, paper: Value = "", **details: Unpack[Details]
    ) -> None:
        self._add(quantity, "", paper, target, None, {**details, "known": why})

    def _add(
        self,
        quantity: str,
        ours: Value,
        paper: Value,
        target: str,
        holds: bool | None,
        details: Details,
    ) -> None:
        details = {"source": self.source if target else "", **details}
        if target and not details["source"]:
            sys.exit(f"{self.title}: the check of {quantity} does not say where its target is from")
        texts = {name: _text(value) for name, value in details.items()}  # type: ignore[arg-type]
        self.rows.append(Finding(quantity, _text(ours), _text(paper), target, holds, **texts))

    def figure(self, path: str, caption: str) -> None:
        """`path` is relative to the experiment's directory."""
        self.figures[path] = caption

    def as_markdown(self) -> str:
        table = markdown_table(HEADINGS, (row.cells for row in self.rows))
        return f"### {self.title}\n\n{self.summary}\n\n{table}"

    def save(self, path: str = "findings.json") -> None:
        """Print the table and write it. A miss that is not declared as known fails the flow."""
        print(self.as_markdown())
        missed = [row.quantity for row in self.rows if row.verdict == NEW_MISS]
        Path(MISSED_FILE).unlink(missing_ok=True)
        text = json.dumps(asdict(self), indent=1, ensure_ascii=False)
        Path(MISSED_FILE if missed else path).write_text(text, encoding="utf-8")
        if missed:
            sys.exit(f"{self.title}: new misses: {'; '.join(missed)}")

    @classmethod
    def load(cls, path: Path) -> "Findings":
        stored = json.loads(path.read_text(encoding="utf-8"))
        return cls(**stored | {"rows": [Finding(**row) for row in stored["rows"]]})
