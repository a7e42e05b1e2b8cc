import runpy
from pathlib import Path

import numba

from support import ROOT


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
