"""paper.tex to paper.pdf, with the figures and numbers of the flows.

Madagascar's rsf.tex builds it where Python can import that, and SCons alone where not.
"""

import os
import shutil
from pathlib import Path
from typing import Any
from unittest.mock import patch

from SCons.Script import Environment

from anelastic.madagascar.targets import text_file
from latex import numbers
from outcomes import skip

HERE = Path(__file__).resolve().parent
PREAMBLE = (HERE / "preamble.tex").read_text(encoding="utf-8")


def Paper() -> None:
    """For the SConstruct beside paper.tex. The experiments are in the folders below it."""
    _need("pdflatex", "bibtex")
    os.environ["BIBINPUTS"] = os.pathsep.join([str(HERE), os.environ.get("BIBINPUTS", "")])
    try:
        # rsf.tex would copy locked figures over those of the flows, but the numbers are today's.
        with patch.dict(os.environ, RSFFIGS=os.devnull):
            import rsf.tex
    except ImportError:
        project = _on_scons()
    else:
        project = _on_madagascar(rsf.tex)
    figures = [str(each) for each in Path().glob("*/Fig/*") if each.suffix in (".pdf", ".png")]
    values = text_file(project, "numbers.tex", numbers(Path.cwd()))
    project.Depends("paper.pdf", [*sorted(figures), values, str(HERE / "references.bib")])


def _need(*programs: str) -> None:
    if missing := [name for name in programs if not shutil.which(name)]:
        skip(f"TeX's {missing[0]} is not installed")


def _on_madagascar(tex: Any) -> Any:
    _need("epstopdf")
    project = tex.default
    for plot in Path().glob("*/Fig/*.vpl"):
        postscript = project.Build(str(plot.with_suffix(".eps")), str(plot))
        project.Depends("paper.pdf", project.PDFBuild(str(plot.with_suffix(".pdf")), postscript))
    # Its scanner demands every figure as a PDF, even that of an experiment that could not run.
    tex.LaTeXS.function = lambda *_: []
    tex.End(lclass="article", options="11pt", include=PREAMBLE)
    return project


def _on_scons() -> Any:
    project = Environment(tools=[], ENV=dict(os.environ))
    body = r"\begin{document}\input{paper.tex}\end{document}"
    source = text_file(
        project, "paper.ltx", f"\\documentclass[11pt]{{article}}\n{PREAMBLE}{body}\n"
    )
    latex = "pdflatex -halt-on-error paper.ltx"
    bibtex = "if grep -q bibdata paper.aux; then bibtex paper; fi"
    pdf = project.Command("paper.pdf", [source, "paper.tex"], [latex, bibtex, latex, latex])
    project.Clean(pdf, [f"paper.{suffix}" for suffix in ("aux", "bbl", "blg", "log")])
    project.Default(project.Alias("pdf", pdf))
    return project
