"""The change in 1/Q between two vintages, with its error.

The result is the input minus base=, in the columns dinvq and dinvq_err, and likewise for every
other estimate that has an error. Rows are matched by their inline and crossline or CDP numbers,
or else by position. Flag 2 marks a change that is within its error. To map the change, subtract
first and smooth afterwards.

Example:
    sfqdiff < monitor.rsf base=base.rsf | sfqmap plot=change.png > change.rsf
"""

from dataclasses import dataclass
from itertools import zip_longest

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.map_tables import check_same_rows, supergather_of
from anelastic.formats.table import load_table
from anelastic.methods.maps.difference import difference, matching_rows
from anelastic.options import InputPath, Options, option, required
from anelastic.programs import maps


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    base: InputPath = required("the earlier vintage's table")
    columns: tuple[str, ...] | None = option(
        None, "estimates to subtract; default: all that have a column <name>_err"
    )
    correlation: float = option(
        0.0,
        "correlation of the two vintages' errors, or of their systematic parts where the tables "
        "have them, as where both hold the same interference",
        at_least=0,
        at_most=1,
    )


@program(reads="monitor.rsf", writes="change.rsf")
def main(run: Run, par: Parameters) -> None:
    files = run.stdin, run.open(par.base)
    monitor, base = map(load_table, files)
    if not (matched := matching_rows(monitor, base)):
        check_same_rows(*files)
    change = difference(monitor, matched or base, par.columns, par.correlation)
    sizes = zip_longest(*map(supergather_of, files), fillvalue=1)
    keys = {"supergather": ",".join(str(max(pair)) for pair in sizes)}
    if smoothed := files[1].header.text("smoothed"):
        keys["smoothed"] = smoothed
    run.table(list(change), run.stdin.axes[1:], keys=keys).write(change)
    maps.report_flags(run, change["flag"])


if __name__ == "__main__":
    main()
