"""`scons install` and `scons -c install`, for a Madagascar that is already installed."""

import os
import shlex
import sys
from pathlib import Path
from typing import Any

from SCons.Script import Action

from anelastic.madagascar import targets
from anelastic.madagascar.interpreter import RECORD, find_python

# rsf.prog imports a fixed list of manuals, made when Madagascar was built. This adds ours.
_HOOK = b"""
# Added by anelastic; its `scons -c install` takes this out again.
try:
    import rsf.sfanelastic
except ImportError:
    pass
"""


def declare_install(env: Any, root: Path) -> None:
    rsf = _find_rsf(root)
    site, registry = rsf.parent, rsf / "prog.py"
    if b"\nimport rsf.sfanelastic" in registry.read_bytes():
        sys.exit(f"anelastic: {root} has it from Madagascar's source tree; run scons there")
    if (site / "anelastic/__init__.py").exists() and not (site / "anelastic" / RECORD).exists():
        sys.exit(f"anelastic: pip has put it in {site}; run pip uninstall anelastic first")
    for folder in (root / "bin", site, rsf):
        if not os.access(folder, os.W_OK):
            sys.exit(f"anelastic: cannot write to {folder}")
    is_cleaning = env.GetOption("clean")
    python = sys.executable if is_cleaning else find_python(site / "anelastic")
    if python is None:
        sys.exit(targets.NO_PYTHON)
    commands = targets.commands(env, python, root / "bin", site)
    manuals = targets.manuals(env, python, rsf / "sfanelastic.py")
    files = [*targets.package(env, python, site), *commands, *manuals]
    names = [each.name for each in commands]
    pages = root / "share/man/man1"
    steps = [Action(lambda **_: _set_hook(registry, _HOOK), f"Registering in {registry}")]
    if os.access(pages, os.W_OK):
        sfdoc = shlex.join([str(root / "bin/sfdoc"), "-g", str(pages), *names])
        steps.append(Action(f"-{sfdoc}", "Writing the man pages"))
    install = env.Clone(ENV=targets.environment(site)).Alias("install", files, steps)
    env.AlwaysBuild(install)
    # Found by their mark, since an earlier version may have had other programs.
    ours = [each for each in root.glob("bin/sfq*") if b"by anelastic" in each.read_bytes()[:80]]
    leftovers = [*ours, *(pages / f"{each.name}.1" for each in ours), *rsf.glob("*/sfanelastic.*")]
    env.Clean(install, list(map(str, leftovers)))
    if is_cleaning and not env.GetOption("no_exec"):
        _set_hook(registry, b"")


def _find_rsf(root: Path) -> Path:
    """Madagascar's Python package, which lies where the Python that built it put it."""
    for pattern in ("lib*/python*/*-packages", "lib*/python/*-packages", "local/lib/*/*", "lib"):
        found = sorted(root.glob(f"{pattern}/rsf/prog.py"), key=os.path.getmtime)
        if found:
            return found[-1].parent
    sys.exit(f"anelastic: RSFROOT={root} holds no Madagascar: there is no rsf/prog.py under lib")


def _set_hook(registry: Path, hook: bytes) -> None:
    old = registry.read_bytes()
    if (new := old.replace(_HOOK, b"") + hook) != old:
        temporary = registry.with_suffix(".new")
        temporary.write_bytes(new)
        temporary.chmod(registry.stat().st_mode)
        temporary.replace(registry)
