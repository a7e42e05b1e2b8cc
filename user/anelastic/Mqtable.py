"""Print a result table as text, CSV or JSON, or take columns out of it as plain RSF.

The first line of text and CSV holds the column names. CSV and JSON keep every stored digit.
JSON is a list with an object a row, and has null for NaN. With format=rsf, the table's rows become
axis 1 and up, for sfgraph and sfgrey; several columns follow each other on a last axis.

Example:
    sfqtable < q.rsf format=csv columns=q,invq,invq_err > q.csv
    sfqtable < q.rsf format=rsf columns=invq > invq.rsf
"""

import sys
from dataclasses import dataclass
from typing import Literal

import numpy as np

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.rsf_header import Axis
from anelastic.formats.table import column_indexes, column_names, row_blocks
from anelastic.formats.table_text import WRITERS
from anelastic.options import Options, option


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    format: Literal["text", "csv", "json", "rsf"] = option("text", "the form of the output")
    columns: tuple[str, ...] | None = option(None, "columns to write, in order; default: all")
    words: bool = option(False, "y adds a last column, meaning, with each row's flag in words")

    def check(self) -> None:
        if self.words and self.format == "rsf":
            raise InputError("words=y is for text, csv or json, since RSF holds only numbers")


@program(reads="table.rsf", writes="table.txt")
def main(run: Run, par: Parameters) -> None:
    names = column_names(run.stdin)
    wanted = list(par.columns or names)
    chosen = column_indexes(names, wanted + ["flag"] * par.words)
    blocks = (block[:, chosen] for block in row_blocks(run.stdin))
    if par.format != "rsf":
        WRITERS[par.format](sys.stdout, wanted, blocks, par.words)
        return
    columns = np.concatenate(list(blocks)).T
    axes = [axis for axis in run.stdin.axes[1:] if axis.n > 1] or [Axis(1)]
    axes += [Axis(len(wanted), label="Quantity")] * (len(wanted) > 1)
    keys = {"label": ",".join(wanted), "unit": "", "columns": ""}
    run.output(axes, keys=keys).write(columns)


if __name__ == "__main__":
    main()
