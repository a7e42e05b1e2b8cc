"""par= files as people type them. Programs share these, so keys that are not ours pass."""

import re
from collections.abc import Collection
from pathlib import Path

from anelastic.errors import InputError, warn
from anelastic.formats.keyvalue import parse_pairs
from anelastic.formats.text import read_lines

# Each applies outside quotes only.
_TIDYING = (
    (r"(?<![^\s;])#.*", ""),
    (r"\s", " "),
    (r"(?<==)['“”]([^'“”]*)['“”]", r'"\2"'),
    (r" +=", "="),
    (r"= +(?![^ =]+=| )", "="),
    (r", +(?=[-+.\d])", ","),
    (r"[,;](?= |$)", " "),
)


def read_par(path: Path, known: Collection[str]) -> dict[str, str]:
    """The pairs of a file; blanks around = and after the commas of a list do no harm."""
    pairs: dict[str, str] = {}
    for number, line in enumerate(read_lines(path), 1):
        where = f"{path}, line {number}"
        for pattern, replacement in _TIDYING:
            line = _outside_quotes(pattern, replacement, line)
        bare = re.match(r" *(\w+)[ :]+[-+]?\.?\d\S* *$", line)
        if bare and bare[1] in known:
            raise InputError(f"{where}: '{line.strip()}' is not key=value")
        found = parse_pairs(line, where)
        for key in found.keys() - known:
            for meant in (name for name in known if sorted(name) == sorted(key.lower())):
                warn(f"{where}: {key}= is not used; did you mean {meant}=?")
        pairs |= found
    return pairs


def _outside_quotes(pattern: str, replacement: str, line: str) -> str:
    return re.sub(f'("[^"]*")|{pattern}', lambda found: found[1] or found.expand(replacement), line)
