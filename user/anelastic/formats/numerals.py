"""Numbers as people spell them: decimal commas, grouped thousands, typographic signs."""

import re
from collections.abc import Iterable

_SPELLINGS = str.maketrans({"−": "-", "–": "-", "∞": "inf", "_": "?"})
_SPACED_GROUP = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER = {".": ",", ",": "."}


def _plain(cell: str) -> str:
    text = _SPACED_GROUP.sub("", cell.strip().removeprefix("'").translate(_SPELLINGS))
    return re.sub(r"(?<=[\d.])[dD](?=[+-]?\d+$)", "e", text)


def _read(text: str, mark: str) -> float | None:
    group, point = re.escape(_OTHER[mark]), re.escape(mark)
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+({point}\d*)?", text):
        text = text.replace(_OTHER[mark], "")
    try:
        return None if _OTHER[mark] in text else float(text.replace(mark, "."))
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    return any(_read(_plain(cell), mark) is not None for mark in _OTHER)


def decimal_marks(cells: Iterable[str], delimiter: str) -> set[str]:
    """The decimal marks that a table is seen to use, from cells that have only one reading."""
    texts = [_plain(cell) for cell in cells]
    marks = set()
    for text in texts:
        readable = {mark for mark in _OTHER if _read(text, mark) is not None}
        marks |= readable if len(readable) == 1 else set()
    if marks:
        return marks
    if delimiter != ";":
        return {"."} if not any("," in text for text in texts) else set()
    # Semicolons suggest decimal commas, so 1.500 is a fraction only if thousands go ungrouped.
    is_ungrouped = any(re.fullmatch(r"[+-]?\d{4,}", text) for text in texts)
    return {".", ","} if is_ungrouped else {","}


def to_number(cell: str, marks: set[str]) -> float:
    """Raises a ValueError that says what is wrong with the cell."""
    text = _plain(cell)
    if _TWO_READINGS.fullmatch(text):
        mark = text[-4]
        if mark not in marks:
            raise ValueError(
                f"'{cell}' may mean {text.replace(mark, '')} or {float(text.replace(',', '.')):g}; "
                "write it without a thousands separator, or with a fourth decimal"
            )
        return float(text.replace(",", "."))
    for mark in _OTHER:
        if (number := _read(text, mark)) is not None:
            return number
    raise ValueError(f"'{cell[:40]}' is not a number")
