"""Print a result table as text, CSV or JSON.

The first line of text and CSV holds the column names. CSV and JSON keep every stored digit.
JSON is a list with an object a row, and has null for NaN.

Example:
    sfqtable < q.rsf format=csv columns=q,invq,invq_err > q.csv
"""

import sys
from dataclasses import dataclass
from typing import Literal

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.table import column_indexes, column_names, row_blocks
from anelastic.formats.table_text import WRITERS
from anelastic.options import Options, option


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    format: Literal["text", "csv", "json"] = option("text", "how to print")
    columns: tuple[str, ...] | None = option(None, "columns to print, in order; default: all")


@program(reads="table.rsf", writes="table.txt")
def main(run: Run, par: Parameters) -> None:
    names = column_names(run.stdin)
    chosen = column_indexes(names, par.columns or names)
    blocks = (block[:, chosen] for block in row_blocks(run.stdin))
    WRITERS[par.format](sys.stdout, [names[index] for index in chosen], blocks)


if __name__ == "__main__":
    main()
