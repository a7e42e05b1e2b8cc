"""Tables of numbers that users type: named columns in any order."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from anelastic.errors import InputError
from anelastic.gather import Array
from anelastic.options import suggestion


def read_columns(
    path: str | Path, needed: Collection[str], optional: Collection[str] = ()
) -> dict[str, Array]:
    """The columns by their lower-case names. Any that is neither needed nor optional is refused."""
    try:
        text = Path(path).read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    lines = [(n, line.partition("#")[0]) for n, line in enumerate(text.splitlines(), 1)]
    rows = [(n, line.replace(",", " ").split()) for n, line in lines if line.strip()]
    if len(rows) < 2:
        raise InputError(f"{path} needs a line of column names and at least one row")
    (name_line, names), *body = rows
    names = [name.lower() for name in names]
    for name in names:
        if name not in needed and name not in optional:
            close = suggestion(name, [*needed, *optional])
            hint = f"; did you mean {close}?" if close else ""
            raise InputError(f"{path}, line {name_line}: unknown column '{name}'{hint}")
    if missing := [name for name in needed if name not in names]:
        raise InputError(f"{path}, line {name_line}: no column named {', '.join(missing)}")
    values = np.empty((len(body), len(names)))
    for row, (number, cells) in zip(values, body, strict=True):
        if len(cells) != len(names):
            raise InputError(f"{path}, line {number}: {len(cells)} values for {len(names)} columns")
        try:
            row[:] = [float(cell) for cell in cells]
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    return dict(zip(names, values.T, strict=True))
