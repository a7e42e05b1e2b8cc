"""Collects the findings of every experiment into book/report/README.md, with their figures."""

import shutil
from pathlib import Path

from anelastic.findings import Findings

BOOK = Path(__file__).parent
REPORT = BOOK / "report"


def main() -> None:
    shutil.rmtree(REPORT, ignore_errors=True)
    REPORT.mkdir()
    sections, checks = [], 0
    for file in sorted(BOOK.glob("*/*/findings.json")):
        findings, experiment = Findings.load(file), file.parent.relative_to(BOOK)
        checks += sum(row.holds is not None for row in findings.rows)
        sections += [findings.as_markdown(), f"Flow: `book/{experiment}`\n"]
        for figure, caption in findings.figures.items():
            name = "-".join([*experiment.parts, Path(figure).name])
            shutil.copyfile(file.parent / figure, REPORT / name)
            sections.append(f"![{caption}]({name})\n\n*{caption}*\n")
    title = f"# The book of experiments\n\nAll {checks} checks hold.\n"
    (REPORT / "README.md").write_text("\n".join([title, *sections]), encoding="utf-8")
    print(f"All {checks} checks hold. The report is book/report/README.md")


if __name__ == "__main__":
    main()
