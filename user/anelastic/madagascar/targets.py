"""The SCons targets that put the package, its commands and its manuals into an RSFROOT."""

import os
import shlex
import sys
import zlib
from pathlib import Path
from typing import Any

from SCons.Script import Action

from anelastic.cli.commands import code_behind
from anelastic.madagascar.interpreter import PACKAGE, RECORD, missing_libraries, remedy

NO_PYTHON = (
    "anelastic: found no Python 3.11 or later with NumPy; use ./run install, "
    "or give the full path of one in ANELASTIC_PYTHON"
)
_LAUNCHER = """\
#!/bin/sh
# Written by anelastic. Flows rebuild when this checksum of the code changes: {checksum:08x}
python={python}
if [ ! -x "$python" ]; then
    echo "sf{name}: its Python, $python, is gone; install anelastic again" >&2
    exit 1
fi
export PYTHONPATH={site}"${{PYTHONPATH:+:$PYTHONPATH}}"
exec "$python" -P -m anelastic.madagascar.launch {name} "$@"
"""


def text_file(env: Any, path: "Path | str", text: str, mode: int = 0o644) -> Any:
    def write(target: Any, source: Any, env: Any) -> None:
        file = Path(target[0].abspath)
        file.write_text(text, encoding="utf-8")
        file.chmod(mode)

    return env.Command(str(path), env.Value(text), Action(write, "Writing $TARGET"))


def commands(env: Any, python: str, bindir: Path, site: Path) -> "list[Any]":
    """A command for each program, which runs the package that lies in the folder `site`."""
    if not env.GetOption("clean") and (missing := missing_libraries(python)):
        print(f"anelastic: warning: {remedy(python, missing)}", file=sys.stderr)
    nodes = []
    for program in sorted(PACKAGE.glob("M*.py")):
        code = b"".join(Path(file).read_bytes() for file in code_behind([str(program)]))
        name = program.stem[1:]
        text = _LAUNCHER.format(
            name=name,
            python=shlex.quote(python),
            site=shlex.quote(str(site)),
            checksum=zlib.crc32(code),
        )
        nodes += text_file(env, bindir / f"sf{name}", text, 0o755)
    return nodes


def package(env: Any, python: str, site: Path) -> "list[Any]":
    """A copy beside m8r.py, so that Madagascar's Python can import anelastic.proj too."""
    home = site / "anelastic"
    nodes = list(text_file(env, home / RECORD, python))
    for file in _sources():
        nodes += env.InstallAs(str(home / file.relative_to(PACKAGE)), str(file))
    env.Clean(nodes, str(home))
    return nodes


def manuals(env: Any, python: str, path: "Path | str") -> Any:
    return env.Command(
        str(path),
        [str(file) for file in _sources()],
        f"{shlex.quote(python)} -B -P -m anelastic.cli.selfdoc > $TARGET",
        ENV=environment(PACKAGE.parent),
    )


def environment(first_on_path: Path) -> "dict[str, str]":
    paths = [str(first_on_path), os.environ.get("PYTHONPATH")]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))}


def _sources() -> "list[Path]":
    return sorted([*PACKAGE.rglob("*.py"), PACKAGE / "py.typed", PACKAGE / "__init__.pyi"])
