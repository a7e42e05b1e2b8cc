"""./run builds the demo; other targets: test, lint, trials, docs, figures, book, data, bench and install."""

import os
import shlex
import sys
from pathlib import Path

PYTHON = shlex.quote(sys.executable)
SCONS = f"{PYTHON} -m SCons -Q"
env = Environment(tools=[], ENV=dict(os.environ))


def task(name, commands):
    AlwaysBuild(env.Alias(name, [], commands))


task("demo", f"@{SCONS} -s -C book/start/demo && cat book/start/demo/summary.txt")
# Tests run side by side, so each keeps to one thread.
task(
    "test",
    f"OPENBLAS_NUM_THREADS=1 {PYTHON} -m pytest -q -n auto --maxprocesses=4 --dist=worksteal",
)
task("lint", [f"{PYTHON} -m {tool}" for tool in ("ruff check", "ruff format --check", "mypy")])
choices = shlex.join(f"{key}={value}" for key, value in ARGLIST)
task("trials", f"@cd tests && OPENBLAS_NUM_THREADS=1 {PYTHON} -m trials {choices}")
written = {"cli.reference": "docs/programs.md", "api.stub": "user/anelastic/__init__.pyi"}
task("docs", [f"{PYTHON} -m anelastic.{module} > {path}" for module, path in written.items()])
if "book" in COMMAND_LINE_TARGETS:
    SetOption("num_jobs", min(os.cpu_count() or 1, 4))
flags = [flag for name, flag in (("keep_going", "-k"), ("silent", "-s")) if GetOption(name)]
flags += [f"-j{GetOption('num_jobs')}"]
task("book", f"@{SCONS} -C book {' '.join(flags)} {choices}")
task("figures", f"@cd tests && {PYTHON} -m manual_pages")
task("data", f"@{PYTHON} book/Recipes/datafiles.py {choices}")
task("bench", [f"{PYTHON} {each}" for each in sorted(Path("bench").glob("bench_*.py"))])
Default("demo")

if "install" in COMMAND_LINE_TARGETS:
    sys.path.insert(0, Dir("user").abspath)
    from anelastic.madagascar.install import declare_install

    root = ARGUMENTS.get("RSFROOT") or os.environ.get("RSFROOT")
    declare_install(env, Path(root or sys.exit("anelastic: RSFROOT is not set")).absolute())
