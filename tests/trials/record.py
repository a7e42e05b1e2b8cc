"""Keeps the rows of docs/trials.md, each under the heading of its program."""

import re

import numpy as np

from support import ROOT
from trials.scoring import misses

PAGE = ROOT / "docs/trials.md"
HEAD = (
    "| scenario | seed, n | bias | rms miss | error | ±1σ | confident | flagged | other targets | missed |\n"
    + "| --- " * 10
    + "|\n"
)
_SIZES, _SHARES = ("bias", "rms", "error"), ("1sigma", "confident", "flagged")
# The targets that are the point of their scenarios. Any other is shown only if it is missed.
_OTHERS = (
    "seen",
    "growth",
    "within5%",
    "alarms",
    "found",
    "least",
    "most",
    "moved/error",
    "shift/error",
)


def _number(value, form):
    return format(value, form) if np.isfinite(value) else ""


def row_of(name, seed, count, score):
    failed = misses(score)
    others = [
        key for key in score if key not in _SIZES + _SHARES and (key in _OTHERS or key in failed)
    ]
    # A scenario that states no errors has no shares of them.
    shares = [score[key][0] if np.isfinite(score["error"][0]) else np.nan for key in _SHARES]
    cells = [
        name.partition("/")[2],
        f"{seed}, {count}",
        *(_number(score[key][0], ".2g") for key in _SIZES),
        *map(_number, shares, (".0%", ".1%", ".0%")),
        ", ".join(f"{key} {score[key][0]:.3g}" for key in others),
        ", ".join(f"**{key}**" for key in failed),
    ]
    return f"| {' | '.join(cells)} |\n"


def record_row(name, seed, count, score, page=PAGE):
    method, _, scenario = name.partition("/")
    program = "sfq" + {"maps": "map"}.get(method, method)
    sections = re.split(r"(?m)^(?=## )", page.read_text())
    index = next(i for i, each in enumerate(sections) if each.startswith(f"## {program}\n"))
    text, row = sections[index].rstrip() + "\n", row_of(name, seed, count, score)
    text += "" if HEAD in text else "\n" + HEAD
    old = re.search(rf"(?m)^\| {re.escape(scenario)} \|.*\n", text)
    sections[index] = (text.replace(old[0], row) if old else text + row) + "\n"
    page.write_text("".join(sections).rstrip() + "\n")
