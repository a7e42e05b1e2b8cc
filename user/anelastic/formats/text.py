"""Text files as editors and spreadsheets save them: any encoding, line end and delimiter."""

import codecs
import csv
import re
from pathlib import Path

from anelastic.errors import InputError

MAX_TEXT_BYTES = 2**28
BLANKS = " "
DELIMITERS = ("\t", ";", ",", "|", BLANKS)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
# A spreadsheet's error value starts with # too, but must not hide the rest of its row.
_COMMENT = re.compile(r'("[^"]*")|(?:^\s*(?:%|!|//)|#(?!N/A|DIV/0!|[A-Z]{3,6}[!?])).*')
# A unit in brackets belongs to the name before it.
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[\[(][^\])]*[\])])?)')
_OPEN_CELL = re.compile(r'(^|[,;\t])"(?:[^"]|"")*$')
_CLOSED_CELL = re.compile(r'(?:[^"]|"")*"([,;\t]|$)')
_MOST_CELL_LINES = 20


def decode(data: bytes) -> str | None:
    """The text, or None for binary data. Bytes of a legacy code page survive as surrogates."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    for name, high_bytes in (("utf-16-le", data[1:200:2]), ("utf-16-be", data[:200:2])):
        if encoding == "utf-8" and high_bytes.count(0) > 0.7 * len(high_bytes):
            encoding = name
    text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "replace")
    return None if re.search("[\0-\x08]", text) else _INVISIBLE.sub("", text)


def read_lines(path: str | Path) -> list[str]:
    try:
        with Path(path).open("rb") as file:
            data = file.read(2**16)
            if decode(data) is not None:
                data += file.read(MAX_TEXT_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is above the limit of {MAX_TEXT_BYTES >> 20} MiB for text")
    if (text := decode(data)) is None:
        is_workbook = data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))
        raise InputError(f"{path} is not text" + ("; save the sheet as CSV" if is_workbook else ""))
    return re.split("\r*\n|[\r\x85\u2028]", text)


def joined_cells(lines: list[str]) -> list[str]:
    """A spreadsheet's cell may hold line ends, within quotes. Lines keep their numbers."""
    lines = list(lines)
    for index, line in enumerate(lines):
        if '"' not in line or line.count('"') % 2 == 0 or not _OPEN_CELL.search(line):
            continue
        for last in range(index + 1, min(index + _MOST_CELL_LINES, len(lines))):
            joined = " ".join(lines[index : last + 1])
            if joined.count('"') % 2 == 0:
                if _CLOSED_CELL.match(lines[last]) and without_comment(line):
                    lines[index : last + 1] = [joined] + [""] * (last - index)
                break
    return lines


def without_comment(line: str) -> str:
    """'' for a line that holds nothing else, or only the delimiters of an empty row."""
    kept = _COMMENT.sub(lambda found: found[1] or "", line)
    return kept if re.search(r'[^\s,;|"]', kept) else ""


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]
