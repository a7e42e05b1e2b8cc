"""Collects the findings of every experiment into book/report/README.md, the misses first."""

import ast
import shutil
import subprocess
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from findings import (
    HEADINGS,
    HELD,
    KNOWN_MISS,
    NEW_MISS,
    NOT_RUN,
    Finding,
    Findings,
    markdown_table,
)
from outcomes import BUILT, FAILED, Outcome, findings_of, outcome_of
from papers import PAPERS, STATES, items_in, lines_of, reference


@dataclass(frozen=True)
class Experiment:
    folder: Path
    outcome: Outcome
    findings: Findings | None

    @property
    def name(self) -> str:
        return f"{self.folder.parent.name}/{self.folder.name}"

    @property
    def rows(self) -> list[Finding]:
        return self.findings.rows if self.findings else []

    def items(self, row: Finding | None = None) -> list[tuple[str, int]]:
        """The figures and tables of the paper that a row, or the whole experiment, is about."""
        titled = items_in(self.findings.title) if self.findings else []
        if row:
            return items_in(row.item) or titled
        return titled + [item for each in self.rows for item in items_in(each.item)]


def write_report(book: Path, chosen: Collection[Path]) -> None:
    """`chosen` are the folders of this build; the others are shown as their last build left them."""
    report = book / "report"
    shutil.rmtree(report, ignore_errors=True)
    report.mkdir()
    folders = sorted(path.parent for path in book.glob("*/*/SConstruct"))
    experiments = [Experiment(each, outcome_of(each), findings_of(each)) for each in folders]
    chapters = list(dict.fromkeys([*PAPERS, *(each.parent.name for each in folders)]))
    experiments.sort(
        key=lambda each: (chapters.index(each.folder.parent.name), min(each.items() or [("~", 0)]))
    )
    summary = _summary(experiments)
    parts = ["# The book of experiments\n", summary + "\n", *_shortfalls(experiments)]
    parts += _missed_in_tests(book.parent)
    for chapter in chapters:
        own = [each for each in experiments if each.folder.parent.name == chapter]
        parts += _chapter(book / chapter, own, report)
        for experiment in own:
            parts += _section(experiment, experiment.folder in chosen, report)
    (report / "README.md").write_text("\n".join(parts), encoding="utf-8")
    print(f"{summary} The report is book/report/README.md")


def _summary(experiments: list[Experiment]) -> str:
    checks = [row for each in experiments for row in each.rows if row.verdict]
    rows, flows = (
        Counter(row.verdict for row in checks),
        Counter(e.outcome.state for e in experiments),
    )
    text = (
        f"Checks: {rows[NEW_MISS] + rows[KNOWN_MISS]} missed ({rows[NEW_MISS]} of them new), "
        f"{rows[NOT_RUN]} not run, {rows[HELD]} held. "
        f"Experiments: {flows[FAILED]} failed, {flows[NOT_RUN]} not run, {flows[BUILT]} built."
    )
    return text


def _shortfalls(experiments: list[Experiment]) -> Iterator[str]:
    for title, verdicts in (("Missed", (NEW_MISS, KNOWN_MISS)), ("Checks not run", (NOT_RUN,))):
        rows = [
            (each.name, row.item, *row.cells)
            for verdict in verdicts
            for each in experiments
            for row in each.rows
            if row.verdict == verdict
        ]
        if rows:
            yield f"## {title}\n\n" + markdown_table(("experiment", "item", *HEADINGS), rows)
    unbuilt = [
        (each.name, state, each.outcome.reason or ("a new miss" if each.rows else "its flow broke"))
        for state in (FAILED, NOT_RUN)
        for each in experiments
        if each.outcome.state == state
    ]
    if unbuilt:
        yield "## Experiments that failed or were not run\n"
        yield markdown_table(("experiment", "outcome", "why"), unbuilt)


def _missed_in_tests(root: Path) -> Iterator[str]:
    """The tests that are marked `known_miss`. Each fails the suite if its target starts to hold."""
    rows = [
        (f"`{path.relative_to(root)}::{test.name}`", ast.literal_eval(call.args[0]))
        for path in sorted(root.glob("tests/**/test_*.py"))
        for test in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(test, ast.FunctionDef)
        for call in ast.walk(test)
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "known_miss"
    ]
    if rows:
        yield "## Missed in the tests\n\n" + markdown_table(("test", "what it finds"), rows)


def _chapter(folder: Path, experiments: list[Experiment], report: Path) -> Iterator[str]:
    yield f"## book/{folder.name}\n"
    if cited := reference(folder.name):
        yield cited + "\n"
    if (folder / "paper.tex").exists():
        if (outcome := outcome_of(folder)).state == BUILT:
            shutil.copyfile(folder / "paper.pdf", report / f"{folder.name}.pdf")
            yield f"[Our paper]({folder.name}.pdf)\n"
        else:
            yield f"Our paper is not typeset: {outcome.reason or 'its build failed'}.\n"
    rows = []
    for item, line in lines_of(folder).items():
        named = line.experiment if line else ""
        about = [each for each in experiments if item in each.items() or each.folder.name == named]
        # Beside what the author says stands what this build found.
        found = Counter(
            row.verdict
            for each in about
            for row in each.rows
            if row.verdict and item in (each.items(row) or [item])
        )
        checks = [f"{found[v]} {v}" for v in (NEW_MISS, KNOWN_MISS, NOT_RUN, HELD) if found[v]]
        checks += [f"{each.name}: {each.outcome.state}" for each in about if not each.findings]
        said = ": ".join(filter(None, (STATES[line.state], line.why))) if line else "no line given"
        names = ", ".join(each.folder.name for each in about)
        rows.append((f"{item[0]} {item[1]}", said, names, ", ".join(checks)))
    if rows:
        yield markdown_table(("in the paper", "here", "experiment", "checks"), rows)


def _section(experiment: Experiment, is_current: bool, report: Path) -> Iterator[str]:
    if not experiment.findings:
        return
    yield experiment.findings.as_markdown()
    yield f"Flow: `book/{experiment.name}`{'' if is_current else ', as an earlier build left it'}.\n"
    for figure, caption in experiment.findings.figures.items():
        source = experiment.folder / figure
        if not source.is_file():
            yield f"The figure {figure} is missing.\n"
            continue
        copy = report / f"{experiment.name.replace('/', '-')}-{source.name}"
        shutil.copyfile(source, copy)
        yield f"{_picture(copy)}\n\n*{caption}*\n"


def _picture(file: Path) -> str:
    """Markdown cannot show a PDF, so it links to one, through a preview where Poppler makes it."""
    if file.suffix != ".pdf":
        return f"![{file.stem}]({file.name})"
    command = ["pdftoppm", "-png", "-singlefile", "-r", "130", str(file), str(file)]
    has_preview = shutil.which(command[0]) and not subprocess.run(command).returncode
    return f"[{f'![{file.stem}]({file.name}.png)' if has_preview else file.name}]({file.name})"
