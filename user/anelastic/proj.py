"""Flow and its kin for SConstruct files: `from anelastic.proj import *`.

Flows run on Madagascar's rsf.proj where Python can import it, and on SCons alone where not.
"""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from SCons.Script import DEFAULT_TARGETS, Environment

from anelastic.cli.commands import checking_every_stage, code_behind, expand_flow
from anelastic.madagascar.interpreter import PACKAGE, find_python
from anelastic.madagascar.targets import environment

try:
    import rsf.proj as _madagascar
except ImportError:
    _madagascar = None

__all__ = ["End", "Flow", "Result", "Script"]

Names = str | Sequence[str] | None

_PYTHON = find_python() or sys.executable
_variables = dict(os.environ) if sys.executable == _PYTHON else environment(PACKAGE.parent)
if _madagascar:
    _project = _madagascar.project
    # rsf.proj drops most variables, among them those that set threads and find shared data.
    _project["ENV"] = _project["ENV"] | _variables | {"DATAPATH": _project["ENV"]["DATAPATH"]}
else:
    _project = Environment(tools=[], ENV=_variables | {"DATAPATH": "./"})
_project["BAR"], _project["AMPERSAND"] = "|", "&"
if _bash := shutil.which("bash"):
    _spawn = _project["SPAWN"]
    _project["SHELL"] = _bash
    _project["SPAWN"] = lambda shell, escape, program, words, variables: _spawn(
        shell, escape, program, [checking_every_stage(" ".join(words))], variables
    )
# As in Madagascar's books, the experiments share the modules in a folder called Recipes.
_RECIPES = Path("../../Recipes").resolve()
if _RECIPES.is_dir():
    sys.path.insert(0, str(_RECIPES))
    _project.PrependENVPath("PYTHONPATH", str(_RECIPES))
_results: list[Any] = []


def _files(names: Names, suffix: str = ".rsf") -> list[str]:
    listed = names.split() if isinstance(names, str) else names or []
    return [name if re.search(r"\.[A-Za-z]\w*$", name) else name + suffix for name in listed]


def _track(nodes: Any, code: Sequence[str]) -> Any:
    _project.Depends(nodes, code_behind(code))
    for node in nodes:
        if node.suffix == ".rsf":
            _project.Clean(node, [f"{node}@", f"{_project['ENV']['DATAPATH']}{node}@"])
        is_figure = node.dir.name == "Fig" and node.suffix in (".png", ".pdf", ".svg")
        if is_figure or node.name == "findings.json":
            _results.append(node)
    return nodes


def _command(targets: list[str], sources: list[str], command: str, code: Sequence[str]) -> Any:
    nodes = _project.Command(targets, sources, command)
    _project.Default(nodes)
    return _track(nodes, code)


def _on_madagascar(call: Any, target: Any, sources: list[str], flow: str, **keywords: Any) -> Any:
    command, programs = expand_flow(flow, _PYTHON)
    # rsf.proj parts a flow at | and && even inside a title.
    command = re.sub(
        r""""[^"]*"|'[^']*'""",
        lambda quoted: quoted[0].replace("|", "${BAR}").replace("&", "${AMPERSAND}"),
        command,
    )
    # A split flow makes many targets and returns none, but each one becomes a default.
    first = len(DEFAULT_TARGETS)
    nodes = call(target, _stems(sources), command, **keywords)
    _track(DEFAULT_TARGETS[first:], programs)
    return nodes


def _stems(files: list[str]) -> list[str]:
    """rsf.proj names the parts of a split flow after these, and adds .rsf where there is no dot."""
    return [name.removesuffix(".rsf") if name.count(".") == 1 else name for name in files]


def Flow(
    target: Names,
    source: Names,
    flow: str,
    stdout: int = 1,
    stdin: int = 1,
    suffix: str = ".rsf",
    *,
    split: Sequence[Any] = (),
    reduce: str = "cat",
    **cluster: Any,
) -> Any:
    """Make `target` from `source` with a pipe of programs, whose sf prefix may be left out.

    The first source goes to stdin and the first target takes stdout; the others are
    ${SOURCES[1]}, ${TARGETS[1]} and so on. A name with no suffix gets `suffix`, or .rsf for a
    source. stdin=0 reads nothing, stdout=0 drops the output and stdout=-1 shows it.
    `split`, `reduce` and other keywords go to rsf.proj; on SCons alone the flow runs in one piece.
    """
    targets, sources = _files(target, suffix), _files(source)
    if _madagascar:
        is_rsf = targets[0].endswith(".rsf")
        return _on_madagascar(
            _madagascar.Flow,
            _stems(targets) if is_rsf else targets,
            sources,
            flow,
            stdout=stdout,
            stdin=stdin,
            suffix=os.path.splitext(targets[0])[1],
            split=list(split),
            reduce=reduce,
            **cluster,
        )
    command, programs = expand_flow(flow, _PYTHON)
    if sources and stdin:
        command = f"< $SOURCE {command}"
    command += {1: " > $TARGET", 0: " > /dev/null"}.get(stdout, "")
    return _command(targets, sources, command, programs)


def Result(
    target: str, source: Names, flow: str | None = None, suffix: str = ".png", **keywords: Any
) -> Any:
    """Draw Fig/<target>.png with a flow that ends in qplot. With two arguments, source = target.

    On rsf.proj, a flow that ends in one of Madagascar's plots makes Fig/<target>.vpl as usual.
    """
    if flow is None:
        source, flow = target, str(source)
    if _madagascar and not re.search(r"\b(sf)?qplot\b|TARGET", flow):
        return _on_madagascar(_madagascar.Result, target, _files(source), flow, **keywords)
    return Flow(f"Fig/{target}", source, flow, suffix=suffix, **keywords)


def Script(target: Names, source: Names, script: str, arguments: str = "") -> Any:
    """Make `target` by running a Python file, which reads and writes the files itself."""
    command = f"{shlex.quote(_PYTHON)} {shlex.quote(script)} {arguments}"
    text = Path(script).read_text(encoding="utf-8") if Path(script).is_file() else ""
    recipes = [str(file) for file in _RECIPES.glob("*.py") if f"{file.stem} import" in text]
    return _command(_files(target), [*_files(source), script], command, [script, *recipes])


def _lock_folder() -> str:
    if _madagascar:
        return _project.figdir
    figures = os.environ.get("RSFFIGS")
    return str(Path(figures, *Path.cwd().parts[-3:])) if figures else "Locked"


def _act_on(alias: str, action: str, results: list[Any]) -> Any:
    words = [_PYTHON, "-P", "-m", "anelastic.madagascar.results", action, _lock_folder()]
    command = shlex.join([*words, *map(str, results)]).replace("$", "$$")
    return _project.AlwaysBuild(_project.Alias(alias, results, f"@{command}"))


def End() -> None:
    """Closes a flow, and adds the targets view, lock and test, for all results and for each."""
    for action in ("view", "lock", "test"):
        for name in {Path(node.name).stem for node in _results}:
            named = [node for node in _results if Path(node.name).stem == name]
            _act_on(f"{name}.{action}", action, named)
        if not _madagascar:
            _act_on(action, action, _results)
        elif _results:
            getattr(_project, action).append(_act_on(f".{action}", action, _results))
    if _madagascar:
        _madagascar.End()
