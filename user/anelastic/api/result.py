"""The one kind of result that the methods return."""

import io
import os
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from anelastic.errors import InputError
from anelastic.flags import in_words
from anelastic.formats.table_text import write_text
from anelastic.lengths import stated_length
from anelastic.plot import Canvas, check_figure_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS, _MOST_COLUMNS = 20, 8


class _Cell(np.float64):
    """A number that pandas reads as a column of one row. It refuses a table of bare numbers."""

    def __iter__(self) -> Iterator[float]:
        yield float(self)

    def __repr__(self) -> str:
        return repr(float(self))


# One NaN for all, so that equal results compare equal.
_NAN = _Cell(np.nan)


class Result(dict[str, Any]):
    """A program's table: a dict of columns, each a number or an array with a value a row.

    It prints as a table, and `pandas.DataFrame(result)` takes it. A method's further tables and
    arrays are attributes, such as `fit`. It keeps the traces that `plot` draws, so store
    `dict(result)` where there are thousands.

    Examples
    --------
    >>> print(Result({"invq": [0.02, -0.01], "flag": [0, 1]}))
           invq        flag
           0.02           0
          -0.01           1
    flag 1: 1/Q is negative: interference or processing outweighs the loss
    """

    def __init__(
        self,
        columns: Mapping[str, Any],
        draw: Callable[[Canvas], None] | None = None,
        **parts: Any,
    ) -> None:
        super().__init__(columns)
        if isinstance(self.get("flag"), int):
            self["flag"] = int(self["flag"])
        if first := next((name for name in self if isinstance(self[name], float)), None):
            self[first] = _NAN if np.isnan(self[first]) else _Cell(self[first])
        self._draw, self._unit = draw, stated_length()
        for name, part in parts.items():
            setattr(self, name, Result(part) if type(part) is dict else part)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __getstate__(self) -> dict[str, Any]:
        """Without the traces, since results are often sent between processes."""
        return vars(self) | {"_draw": None}

    def __repr__(self) -> str:
        columns = flattened(self)
        count, text = len(next(iter(columns.values()), ())), io.StringIO()
        if count == 1:
            width = max(map(len, columns))
            text.writelines(f"{name:{width}} {each[0]:11.5g}\n" for name, each in columns.items())
        elif count:
            names = [*(name for name in list(columns)[:_MOST_COLUMNS] if name != "flag")]
            names += ["flag"] * ("flag" in columns)
            write_text(text, names, [np.column_stack([columns[n][:_MOST_ROWS] for n in names])])
            if count > _MOST_ROWS:
                text.write(f"… {count} rows in all\n")
            if others := [name for name in columns if name not in names]:
                text.write(f"also: {', '.join(others)}\n")
        flags = np.nan_to_num(columns.get("flag", [0])).astype(int)
        text.writelines(f"flag {each}\n" for each in in_words(np.bitwise_or.reduce(flags)))
        return text.getvalue().rstrip()

    def plot(self, file: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the page on which to judge the estimate, or else the table's 1/Q by row.

        Parameters
        ----------
        file : path, optional
            Where to save it too: a PNG, PDF or SVG file.

        Returns
        -------
        matplotlib.figure.Figure
        """
        canvas = Canvas(None if file is None else os.fspath(file), self._unit)
        check_figure_name(canvas.file)
        (self._draw or self._draw_rows)(canvas)
        return canvas.figure

    def _draw_rows(self, canvas: Canvas) -> None:
        from anelastic.plot.generic import draw_columns
        from anelastic.plot.page import PAGE_WIDTH, page

        columns = flattened(self)
        estimates = [name for name in columns if f"{name}_err" in columns]
        if not estimates:
            raise InputError("this table has no estimate with an error to draw")
        rows = {"row": np.arange(len(columns[estimates[0]]))}
        with page(canvas, size=(PAGE_WIDTH, 4)) as figure:
            draw_columns(figure.subplots(), columns | rows, "row", estimates[:1])


def flattened(columns: Mapping[str, Any]) -> dict[str, Any]:
    """Each column along one axis."""
    return {name: np.ravel(values) for name, values in columns.items()}


def plotted(result: Result, file: str | os.PathLike[str] | None) -> Result:
    if file is not None:
        result.plot(file)
    return result
