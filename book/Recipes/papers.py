"""The five papers: their references, and the line that each figure and table is given."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

# The chapters that follow a paper, with how many figures and tables the paper has.
PAPERS = {
    "reine": (12, 1),
    "vasconcelos": (13, 0),
    "shekar": (11, 2),
    "innanen": (18, 0),
    "elyadari": (4, 0),
}
STATES = {
    "reproduced": "reproduced",
    "differs": "differs",
    "private": "needs data that are not public",
    "sketch": "a sketch, with nothing to compute",
}
_ITEMS = re.compile(r"(Figure|Table)s? ((?:\d+[a-z]?(?:, | and |–)?)+)")


@dataclass(frozen=True)
class Line:
    state: str
    experiment: str = ""
    why: str = ""


def items_in(text: str) -> list[tuple[str, int]]:
    """The figures and tables that a text names, as in "Figures 4–6 and Table 1"."""
    return [
        (kind, number)
        for kind, numbers in _ITEMS.findall(text)
        for first, last in re.findall(r"(\d+)[a-z]?(?:–(\d+))?", numbers)
        for number in range(int(first), int(last or first) + 1)
    ]


def lines_of(chapter: Path) -> dict[tuple[str, int], Line | None]:
    """Every figure and table of the paper, with its line from figures.toml if it has one."""
    counts = zip(("Figure", "Table"), PAPERS.get(chapter.name, (0, 0)), strict=True)
    lines: dict[tuple[str, int], Line | None] = {
        (kind, number): None for kind, count in counts for number in range(1, count + 1)
    }
    file = chapter / "figures.toml"
    try:
        entries = tomllib.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
        for name, keys in entries.items():
            line, items = Line(**keys), items_in(name)
            if not items or not set(items) <= set(lines):
                raise ValueError(f"the paper has no {name}")
            if line.state not in STATES:
                raise ValueError(f"{name}: state is one of {', '.join(STATES)}")
            if line.state == "differs" and not line.why:
                raise ValueError(f"{name} differs, so it needs a why")
            is_computed = line.state == "reproduced" or line.experiment
            if is_computed and not (line.experiment and (chapter / line.experiment).is_dir()):
                raise ValueError(f"{name} needs the name of its experiment's folder")
            lines |= dict.fromkeys(items, line)
    except (TypeError, ValueError) as error:
        raise SystemExit(f"{file}: {error}") from None
    return lines


def reference(chapter: str) -> str:
    """The chapter's entry in references.bib, which has a field a line, as Markdown."""
    text = Path(__file__).with_name("references.bib").read_text(encoding="utf-8")
    entry = re.search(rf"@\w+\{{{chapter},(.*?)\n\}}", text, re.DOTALL)
    if not entry:
        return ""
    fields = dict(re.findall(r"(\w+) = \{(.*)\}", entry[1]))
    if "doi" in fields:
        fields["doi"] = "[doi:{0}](https://doi.org/{0})".format(fields["doi"])
    fields["title"] = f"*{fields['title']}*"
    words = ", ".join(fields.values()).replace("---", "—").replace("--", "–")
    return re.sub("[{}]", "", words) + "."
