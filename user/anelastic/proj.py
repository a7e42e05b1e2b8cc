"""Flow and its kin for SConstruct files: `from anelastic.proj import *`.

Flows read as in Madagascar's rsf.proj, but need only SCons.
"""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from typing import Any

from SCons.Script import Environment

from anelastic.cli.commands import code_behind, expand_flow

__all__ = ["End", "Flow", "Result", "Script"]

Names = str | Sequence[str] | None

_project = Environment(tools=[], ENV={**os.environ, "DATAPATH": "./"})
if _bash := shutil.which("bash"):
    # Without pipefail, a stage that fails early in a pipe would go unnoticed.
    _project["SHELL"] = _bash
    _project["ENV"]["SHELLOPTS"] = "pipefail"


def _files(names: Names, suffix: str = ".rsf") -> list[str]:
    listed = names.split() if isinstance(names, str) else names or []
    return [name if re.search(r"\.[A-Za-z]\w*$", name) else name + suffix for name in listed]


def _command(targets: list[str], sources: list[str], command: str, code: Sequence[str]) -> Any:
    nodes = _project.Command(targets, sources, command)
    _project.Depends(nodes, code_behind(code))
    _project.Clean(nodes, [f"{name}@" for name in targets if name.endswith(".rsf")])
    _project.Default(nodes)
    return nodes


def Flow(
    target: Names, source: Names, flow: str, stdout: int = 1, stdin: int = 1, suffix: str = ".rsf"
) -> Any:
    """Make `target` from `source` with a pipe of programs, whose sf prefix may be left out.

    The first source goes to stdin and the first target takes stdout; the others are
    ${SOURCES[1]}, ${TARGETS[1]} and so on. A name with no suffix gets `suffix`, or .rsf for a
    source. stdin=0 reads nothing, stdout=0 drops the output and stdout=-1 shows it.
    """
    sources = _files(source)
    command, programs = expand_flow(flow)
    if sources and stdin:
        command = f"< $SOURCE {command}"
    command += {1: " > $TARGET", 0: " > /dev/null"}.get(stdout, "")
    return _command(_files(target, suffix), sources, command, programs)


def Result(target: str, source: Names, flow: str | None = None, suffix: str = ".png") -> Any:
    """Draw Fig/<target>.png with a flow that ends in qplot. With two arguments, source = target."""
    if flow is None:
        source, flow = target, str(source)
    return Flow(f"Fig/{target}", source, flow, suffix=suffix)


def Script(target: Names, source: Names, script: str, arguments: str = "") -> Any:
    """Make `target` by running a Python file, which reads and writes the files itself."""
    command = f"{shlex.quote(sys.executable)} {shlex.quote(script)} {arguments}"
    return _command(_files(target), [*_files(source), script], command, [script])


def End() -> None:
    """Closes a flow, as in rsf.proj."""
