"""Files that are not part of the project: field recordings and the reference gathers.

Run as a script, it fills the cache. Only download=y makes it use the network.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from anelastic.madagascar.interpreter import find_python
from outcomes import skip

HERE = Path(__file__).resolve().parent
SHARED = Path(os.environ.get("ANELASTIC_SHARED") or HERE.parents[2] / "shared")
CACHE = Path(os.environ.get("ANELASTIC_CACHE") or HERE.parent / "cache")
HOMES = tomllib.loads((HERE / "field.toml").read_text(encoding="utf-8"))
GATHERS = ("cmp", "vsp", "near", "ps")


class Unavailable(Exception):
    """A file cannot be had; the text says why."""


def shared_file(name: str) -> str:
    """The path of field/… or reference/…. If it cannot be had, the flow ends as not run."""
    try:
        return str(obtain(name, os.environ.get("ANELASTIC_DOWNLOAD") == "y"))
    except Unavailable as error:
        skip(str(error))


def obtain(name: str, download: bool = False) -> Path:
    """From the shared folder, else the cache, else made or downloaded into the cache."""
    kind, _, file = name.partition("/")
    home = HOMES.get(file) if kind == "field" else None
    found = [path for path in (SHARED / name, CACHE / name) if path.is_file()]
    for path in found:
        if not home or _checksum(path) == home["sha256"]:
            return path.resolve()
    if home:
        if not download:
            state = "has the wrong checksum" if found else "is absent"
            raise Unavailable(f"{name} {state}; ./run book download=y gets it")
        _download(home["url"], home["sha256"], CACHE / name)
    elif name.startswith("field/normetal-"):
        _make("normetal.py", obtain("field/normetal.mat", download), CACHE / kind)
    elif kind == "reference" and (gather := Path(file).stem.partition("-")[0]) in GATHERS:
        print(f"making the reference gather {gather} with PyGRT, once", flush=True)
        _make("reference.py", gather, CACHE / kind)
    if not (CACHE / name).is_file():
        raise Unavailable(f"{name} is not in ../shared or $ANELASTIC_SHARED, and has no known home")
    return (CACHE / name).resolve()


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _download(url: str, sha256: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        part = Path(folder, path.name)
        try:
            with urlopen(url, timeout=60) as response, part.open("wb") as file:
                shutil.copyfileobj(response, file)
        except (OSError, HTTPException) as error:
            raise Unavailable(f"cannot download {url}: {error}") from None
        if _checksum(part) != sha256:
            raise Unavailable(f"{url} has the wrong checksum")
        part.replace(path)


def _make(script: str, source: Path | str, folder: Path) -> None:
    """Run a script in an empty folder, and keep what it wrote only if it ends well."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        command = [find_python() or sys.executable, str(HERE / script), str(source)]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
        if done.returncode:
            cause = done.stderr.strip().rpartition("\n")[2]
            raise Unavailable(f"{script} failed on {Path(source).name}: {cause}")
        for file in Path(scratch).iterdir():
            file.replace(folder / file.name)


def main(words: list[str]) -> None:
    if set(words) - {"download=y", "download=n"}:
        sys.exit("datafiles: the only parameter is download=y or n")
    field = [*(name for name in HOMES if name != "normetal.mat"), "normetal-vsp.rsf"]
    names = [f"field/{name}" for name in field]
    names += [f"reference/{name}.rsf" for name in ("cmp", "vsp", "near", "ps-z")]
    for name in names:
        try:
            print(obtain(name, "download=y" in words))
        except Unavailable as error:
            print(f"missing: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])
