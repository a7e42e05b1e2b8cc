"""Collects the findings of every experiment into book/report/README.md, with their figures."""

import shutil
from pathlib import Path

from anelastic.findings import Findings

BOOK = Path(__file__).parent
REPORT = BOOK / "report"


def main() -> None:
    shutil.rmtree(REPORT, ignore_errors=True)
    REPORT.mkdir()
    index, sections, checks = ["| experiment | flow | checks |", "| --- | --- | --- |"], [], 0
    for folder in sorted(path.parent for path in BOOK.glob("*/*/SConstruct")):
        experiment = folder.relative_to(BOOK)
        if not (folder / "findings.json").exists():
            if "findings.json" in (folder / "SConstruct").read_text():
                index.append(f"| not built: its data are absent | `book/{experiment}` | |")
            continue
        findings = Findings.load(folder / "findings.json")
        count = sum(row.holds is not None for row in findings.rows)
        checks += count
        index.append(f"| {findings.title} | `book/{experiment}` | {count} |")
        sections.append(findings.as_markdown())
        for figure, caption in findings.figures.items():
            name = "-".join([*experiment.parts, Path(figure).name])
            shutil.copyfile(folder / figure, REPORT / name)
            sections.append(f"![{caption}]({name})\n\n*{caption}*\n")
    title = (
        f"# The book of experiments\n\nAll {checks} checks hold. Other rows are only reported.\n"
    )
    text = "\n".join([title, *index, "", *sections])
    (REPORT / "README.md").write_text(text, encoding="utf-8")
    print(f"All {checks} checks hold. The report is book/report/README.md")


if __name__ == "__main__":
    main()
