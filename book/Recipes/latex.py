"""The findings of a chapter's experiments as TeX, for the commands in preamble.tex."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import compress
from pathlib import Path

from findings import HEADINGS, NOT_RUN, Finding, Findings
from outcomes import FILE, outcome_of

_TEXT = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "$": r"\ensuremath{\mathdollar}",
    "^": r"\^{}",
    "~": r"\~{}",
}
# TeX Live's smallest set has no outline fonts for these as text, so they are set as mathematics.
_MATH = {
    "−": "-", "±": r"\pm", "×": r"\times", "·": r"\cdot", "°": r"^\circ", "≈": r"\approx",
    "≤": r"\le", "≥": r"\ge", "<": "<", ">": ">", "|": "|", "→": r"\to", "√": r"\surd",
    "∞": r"\infty", "µ": r"\mu", "⁻": "^-", "½": r"\frac12", "′": "'",
}  # fmt: skip
# Shares of the page's width, for the columns in HEADINGS.
_WIDTHS = (0.25, 0.14, 0.15, 0.17, 0.21, 0.1)


def as_tex(text: str) -> str:
    signed = re.sub(r"(?<![\w.)])-(?=\d)", "−", " ".join(text.split()))
    # A number stays on one line with its error, where there is room.
    parts = ("".join(map(_character, part)) for part in signed.split(" ± "))
    return r"\penalty500\,\ensuremath{\pm}\,".join(parts)


def _character(character: str) -> str:
    name = unicodedata.name(character, "")
    math = _MATH.get(character)
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        letter = greek[2].lower().replace("lamda", "lambda")
        math = "\\" + (letter if greek[1] == "SMALL" else letter.title())
    elif not math and (script := re.match("SUPERSCRIPT|SUBSCRIPT", name)):
        math = "^_"[script[0] == "SUBSCRIPT"] + unicodedata.normalize("NFKC", character)
    return rf"\ensuremath{{{{{math}}}}}" if math else _TEXT.get(character, character)


def _table(rows: list[Finding]) -> str:
    """Without the columns that are empty. The reason for a miss has a line of its own."""
    table = [(*row.cells[:-1], row.verdict) for row in rows]
    used = [any(column) for column in zip(*table, strict=True)]
    widths = list(compress(_WIDTHS, used))
    columns = "".join(f"L{{{width / sum(widths):.3f}}}" for width in widths)

    def line(cells: Iterable[str], why: str = "") -> str:
        text = " & ".join("{" + as_tex(cell) + "}" for cell in compress(cells, used))
        below = rf" \\* \multicolumn{{{len(widths)}}}{{L{{1}}}}{{\itshape\quad {as_tex(why)}}}"
        return text + below * bool(why) + r" \\[2pt]"

    reasons = ("" if row.holds else row.known for row in rows)
    start = rf"\begin{{longtable}}{{{columns}}}\hline"
    body = map(line, table, reasons)
    return "\n".join([start, line(HEADINGS), r"\hline\endhead", *body, r"\hline\end{longtable}"])


def numbers(chapter: Path) -> str:
    values = {}
    for folder in sorted(path.parent for path in chapter.glob("*/SConstruct")):
        outcome, file = outcome_of(folder), folder / "findings.json"
        if outcome.state == NOT_RUN and (folder / FILE).exists():
            values[f"{folder.name}/not run"] = as_tex(outcome.reason)
        elif file.exists():
            rows = Findings.load(file).rows
            values[f"{folder.name}/checks"] = _table(rows) if rows else ""
            for row in (row for row in rows if row.key):
                for column in ("ours", "recipe", "paper"):
                    if value := getattr(row, column):
                        values[f"{folder.name}/{column}/{row.key}"] = as_tex(value)
    return "".join(f"\\provide{{{name}}}{{{value}}}\n" for name, value in values.items())
