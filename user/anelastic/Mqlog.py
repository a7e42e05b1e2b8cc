"""Block a LAS well log into a layered model.

The model is a text table, as sfqmodel and sfqsynth read it; its last block is the half-space.
Units come from the file, which may run from the bottom up. Gaps are bridged and reported. Without
a shear log Vs follows the mudrock line, and without a density log Gardner's rule applies.

Example:
    sfqlog las=well.las block=4 qp=100,40,100 zq=500,700 plot=log.png > model.txt
"""

from dataclasses import dataclass
from pathlib import Path

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.las import CurveOptions, read_log
from anelastic.formats.model_text import model_text
from anelastic.modeling.blocking import BlockOptions, block_log
from anelastic.options import InputPath, Options, OutputPath, option
from anelastic.plot import check_figure_name


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    las: InputPath | None = option(None, "the well log, a LAS file, in place of stdin")
    plot: OutputPath | None = option(None, "a page that shows the log and its blocks")

    def check(self) -> None:
        check_figure_name(self.plot)


@program(reads="well.las", writes="model.txt", leading="las block qp plot")
def main(run: Run, par: Parameters, curves: CurveOptions, options: BlockOptions) -> None:
    log = read_log(par.las or run.stdin_file(), curves, par.las or "the input")
    blocked = block_log(log, options)
    if par.plot:
        from anelastic.plot.log import draw_log

        draw_log(run.file(par.plot), Path(par.las or "stdin").name, log, blocked, options)
    unit = options.unit
    comment = f"In {unit}, {unit}/s and kg/m3; the top is at {blocked.datum:g} {unit} in the well."
    print(model_text(blocked.model, comment), end="")


if __name__ == "__main__":
    main()
