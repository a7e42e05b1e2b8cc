"""Draw a gather, a surface, a curve or a table, as PNG or PDF.

The picture goes to plot=, or to stdout in the format that the name of the file there, or format=,
says. A table is drawn as y= against x=, with error bars where it has them, or as a map of color=.

Example:
    sfqplot < cmp.rsf title="CMP 700" > cmp.png
"""

import sys
from dataclasses import dataclass
from typing import Literal

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.errors import InputError
from anelastic.formats.rsf import path_of
from anelastic.options import Options, OutputPath, option
from anelastic.plot import check_figure_name
from anelastic.programs.plotting import PictureOptions, draw_file


@dataclass(frozen=True, kw_only=True)
class Parameters(Options):
    plot: OutputPath | None = option(None, "the picture, in place of stdout")
    format: Literal["png", "pdf", "svg"] | None = option(
        None, "default: from the file's name, else png"
    )
    title: str = option("", "text above the picture")
    size: tuple[float, ...] = option(
        (8.0, 6.0), "width and height", "inches", at_least=1, at_most=100
    )

    def check(self) -> None:
        check_figure_name(self.plot)
        if len(self.size) != 2:
            raise InputError("size= takes two numbers: width,height")


@program(reads="data.rsf", writes="picture.png", leading="plot x y color")
def main(run: Run, par: Parameters, picture: PictureOptions) -> None:
    reader = run.stdin
    from anelastic.plot.page import page

    suffix = str(par.plot or path_of(sys.stdout)).rpartition(".")[2].lower()
    kind = par.format or (suffix if suffix in ("pdf", "svg") else "png")
    size = (par.size[0], par.size[1])
    with run.binary_file(par.plot) as target, page(target, par.title, size, kind) as figure:
        draw_file(figure.subplots(), reader, picture)


if __name__ == "__main__":
    main()
