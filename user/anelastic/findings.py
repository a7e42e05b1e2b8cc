"""What an experiment of the book found: our numbers beside the paper's, each with its check."""

import json
import os
import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Finding:
    """`holds` is None for a number that is only reported."""

    quantity: str
    ours: str
    paper: str
    target: str
    holds: bool | None


def shared_file(name: str) -> str:
    """The path of a file that is not part of the project. Without it, the flow ends as skipped."""
    folder = os.environ.get("ANELASTIC_SHARED") or Path(__file__).resolve().parents[3] / "shared"
    if not (path := Path(folder, name)).is_file():
        print(f"skipped: {name} is not in ../shared or $ANELASTIC_SHARED")
        sys.exit(0)
    return str(path.resolve())


def _text(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.4g}"


@dataclass
class Findings:
    title: str
    summary: str
    rows: list[Finding] = field(default_factory=list)
    figures: dict[str, str] = field(default_factory=dict)

    def report(self, quantity: str, ours: float | str, paper: float | str = "") -> None:
        self.rows.append(Finding(quantity, _text(ours), _text(paper), "", None))

    def check(
        self, quantity: str, ours: float | str, holds: bool, target: str, paper: float | str = ""
    ) -> None:
        self.rows.append(Finding(quantity, _text(ours), _text(paper), target, bool(holds)))

    def within(
        self, quantity: str, ours: float, truth: float, share: float, paper: float | str = ""
    ) -> None:
        holds = abs(ours - truth) <= share * abs(truth)
        self.check(quantity, ours, holds, f"{truth:.4g} ± {100 * share:g}%", paper)

    def figure(self, path: str, caption: str) -> None:
        """`path` is relative to the experiment's directory."""
        self.figures[path] = caption

    def as_markdown(self) -> str:
        verdicts = {True: "holds", False: "FAILS", None: ""}
        cells = [
            (each.quantity, each.paper, each.ours, each.target, verdicts[each.holds])
            for each in self.rows
        ]
        table = [("quantity", "paper", "ours", "target", "check"), ("---",) * 5, *cells]
        lines = [
            "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in table
        ]
        return f"## {self.title}\n\n{self.summary}\n\n" + "\n".join(lines) + "\n"

    def save(self, path: str = "findings.json") -> None:
        """Print the table, and write it only if every check holds, so that a failed flow stays failed."""
        print(self.as_markdown())
        if failed := [each.quantity for each in self.rows if each.holds is False]:
            sys.exit(f"{self.title}: failed checks: {'; '.join(failed)}")
        Path(path).write_text(
            json.dumps(asdict(self), indent=1, ensure_ascii=False), encoding="utf-8"
        )

    @classmethod
    def load(cls, path: Path) -> "Findings":
        stored = json.loads(path.read_text(encoding="utf-8"))
        return cls(**stored | {"rows": [Finding(**row) for row in stored["rows"]]})
