"""Finding a Python for the programs. Madagascar's own seldom has what they need."""

import os
import shutil
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
LIBRARIES = ("numpy", "scipy", "segyio", "lasio", "matplotlib", "tqdm", "numba", "threadpoolctl")
# In a copy that is installed into RSFROOT, this file names the Python that was chosen.
RECORD = "INTERPRETER"
_PROBE = f"""
import sys
from importlib.util import find_spec
assert sys.version_info >= (3, 11)
print(*(name for name in {LIBRARIES} if not find_spec(name)))
"""


@cache
def missing_libraries(python: str) -> "list[str] | None":
    """None for a Python that is too old, or that does not run."""
    if python == sys.executable and sys.version_info >= (3, 11):
        return [name for name in LIBRARIES if not find_spec(name)]
    try:
        probe = subprocess.run([python, "-P", "-c", _PROBE], capture_output=True, text=True)
    except OSError:
        return None
    return None if probe.returncode else probe.stdout.split()


def find_python(installed: Path = PACKAGE) -> "str | None":
    """$ANELASTIC_PYTHON, else the first that has every library, else the one that lacks fewest."""
    record = installed / RECORD
    candidates = [
        sys.executable,
        str(PACKAGE.parents[1] / ".venv/bin/python"),
        record.read_text(encoding="utf-8") if record.is_file() else "",
        *(os.path.join(folder, "python3") for folder in os.get_exec_path()),
    ]
    if named := os.environ.get("ANELASTIC_PYTHON"):
        candidates = [named]
    lacking = {}
    for found in filter(None, map(shutil.which, candidates)):
        python = os.path.abspath(found)
        missing = missing_libraries(python)
        if missing == []:
            return python
        if missing is not None and "numpy" not in missing:
            lacking[python] = len(missing)
    return min(lacking, key=lacking.__getitem__, default=None)


def remedy(python: str, libraries: "list[str]") -> str:
    names = " ".join(libraries)
    return f"this Python lacks {names}; add with: {python} -m pip install {names}"
