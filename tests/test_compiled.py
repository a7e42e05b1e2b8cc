import os
import pty
import runpy
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np

from support import ROOT, shell


def test_a_kernel_runs_where_no_cache_can_be_written(monkeypatch):
    Path("kernel.py").write_text(
        "from anelastic.compiled import cached_kernel\n"
        "@cached_kernel(nogil=True)\ndef twice(x):\n    return 2 * x\n"
    )
    Path("__pycache__").touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, "/dev/null")
    twice = runpy.run_path("kernel.py")["twice"]
    assert twice(21) == 42 and twice.stats.cache_path is None


def test_no_kernel_asks_for_a_cache_in_another_way():
    files = (ROOT / "user/anelastic").rglob("*.py")
    assert [each.name for each in files if "cache=True" in each.read_text()] == []


def write_kernels(factor):
    head = "from anelastic.compiled import kernel\n"
    Path("inner.py").write_text(f"{head}@kernel\ndef scaled(x):\n    return {factor} * x\n")
    Path("outer.py").write_text(
        f"{head}from inner import scaled\n@kernel\ndef more(x):\n    return scaled(x) + 1\n"
    )


def on_a_terminal():
    """What a run prints, and what it tells the terminal."""
    ours, theirs = pty.openpty()
    command = [sys.executable, "-B", "-c", "import outer; print(outer.more(10))"]
    printed = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, check=True).stdout
    os.write(theirs, b"end")
    told = b""
    while not told.endswith(b"end"):
        told += os.read(ours, 4096)
    os.close(ours), os.close(theirs)
    return int(printed), told.count(b"compiling")


def test_a_kernel_is_compiled_once_and_says_so_and_again_when_its_callee_changes():
    write_kernels(2)
    assert [on_a_terminal(), on_a_terminal()] == [(21, 1), (21, 0)]
    write_kernels(30)
    assert on_a_terminal() == (301, 1)


def test_a_kernels_result_does_not_depend_on_where_its_arrays_lie():
    Path("kernel.py").write_text(
        "from anelastic.compiled import kernel\n@kernel\ndef doubled(values, out):\n"
        "    total = 0.0\n    for k in range(len(values)):\n"
        "        value = values[k]\n        out[k] = 2 * value\n        total += value\n"
        "    return total\n"
    )
    doubled = runpy.run_path("kernel.py")["doubled"]
    memory = np.random.default_rng(0).random(400)
    for count in range(4, 33):
        near, far = (doubled(memory[:count], memory[at : at + count]) for at in (count, 300))
        assert near == far


def test_no_program_imports_a_heavy_library_to_show_its_manual():
    code = (
        "import sys; from anelastic.cli.program import all_programs; all_programs(); "
        "print([each for each in ('numba', 'scipy', 'matplotlib') if each in sys.modules])"
    )
    assert shell(f'{sys.executable} -c "{code}"').stdout.strip() == "[]"
