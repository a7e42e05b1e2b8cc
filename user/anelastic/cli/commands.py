"""From the text of a flow to a shell command, and to the code on which its result depends."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from anelastic import _HOMES
from anelastic.madagascar.interpreter import PACKAGE

# Quoted text is matched first, so that a | inside a title starts no command.
_COMMAND = re.compile(r"""("[^"]*"|'[^']*')|(^|\||&&)(\s*)([\w.-]+)(?=\s|\||$)""")
_BLANKS = re.compile(r"""("[^"]*"|'[^']*')|\s+""")
_AND = re.compile(r"""("[^"]*"|'[^']*')|&&""")
_MODULE = re.compile(
    r"^\s*(?:from|import) anelastic\.([\w.]+)(?: import \(?\s*([\w, ]+))?", re.MULTILINE
)


def expand_flow(flow: str, python: str = sys.executable) -> tuple[str, list[str]]:
    """The flow on one line with its programs spelt out, and the files of those that are ours."""
    programs = []

    def expand(found: re.Match[str]) -> str:
        quoted, separator, blank, word = found.groups()
        if quoted:
            return quoted
        short = word.removeprefix("sf")
        if (file := PACKAGE / f"M{short}.py").is_file():
            programs.append(str(file))
            word = f"{shlex.quote(python)} -P -m anelastic.{file.stem}"
        else:
            word = _madagascar_program(f"sf{short}") or word
        return separator + blank + word

    one_line = _BLANKS.sub(lambda found: found[1] or " ", flow.strip())
    return _COMMAND.sub(expand, one_line), programs


def checking_every_stage(command: str) -> str:
    """For bash: the command fails if any stage of a pipe does.

    A stage is not at fault if the next one has all it needs and leaves, as sfwindow does.
    """
    judged = 'judge "${PIPESTATUS[@]}"'
    chained = _AND.sub(lambda found: found[1] or f"|| {judged} &&", command)
    judge = "judge() { for s; do case $s in 0|141) ;; *) return $s;; esac; done; return $s; }"
    return f"set -o pipefail; {judge}\n{chained}\n{judged}"


def _madagascar_program(name: str) -> str | None:
    root = os.environ.get("RSFROOT")
    found = shutil.which(name, path=os.path.join(root, "bin")) if root else None
    return shlex.quote(found) if found else None


def code_behind(files: Iterable[str]) -> list[str]:
    """These Python files and every module of the package that they import, however indirectly."""
    found: set[Path] = set()
    waiting = [Path(file).resolve() for file in files]
    while waiting:
        if (file := waiting.pop()) not in found and file.is_file():
            found.add(file)
            waiting += _imports(file)
    return sorted(map(str, found))


@cache
def _imports(file: Path) -> tuple[Path, ...]:
    text = file.read_text(encoding="utf-8")
    modules = []
    for module, names in _MODULE.findall(text):
        modules += [
            module,
            *(f"{module}.{name.split()[0]}" for name in names.split(",") if name.strip()),
        ]
    if PACKAGE not in file.parents:
        modules += [home for name, home in _HOMES.items() if re.search(rf"\b{name}\b", text)]
    paths = (PACKAGE.joinpath(*module.split(".")) for module in modules)
    return tuple(
        path / "__init__.py" if path.is_dir() else path.with_suffix(".py") for path in paths
    )
