"""Where the binary of a new RSF file goes, by Madagascar's rules."""

import os
import re
import secrets
import zlib
from pathlib import Path

from anelastic.errors import warn
from anelastic.formats.keyvalue import is_quotable
from anelastic.formats.staging import Staging

HERE = "./"


def default_datapath() -> str:
    """$DATAPATH, else .datapath here or at home, else the working directory."""
    if path := os.environ.get("DATAPATH"):
        return path
    host = re.escape(os.uname().nodename)
    for folder in (".", os.environ.get("HOME", ".")):
        settings = Path(folder, ".datapath")
        text = settings.read_text(errors="replace") if os.path.isfile(settings) else ""
        for prefix in (rf"{host}\s+", ""):
            if found := re.search(rf'^\s*{prefix}datapath="?([^\s"]+)', text, re.MULTILINE):
                return found[1]
    return HERE


def binary_name(header: Path | None, datapath: str, staging: Staging) -> str | None:
    """The in= of a new file, or None if its samples must be packed with its header."""
    name = _binary_name(header, datapath, staging)
    if is_quotable(name):
        return name
    warn(
        f"a header cannot name a binary in {os.path.dirname(name)!r}, for the = or quote in it, "
        "so samples are packed with their header"
    )
    return None


def _binary_name(header: Path | None, datapath: str, staging: Staging) -> str:
    """As in Madagascar, `datapath` is a prefix rather than a directory."""
    if os.path.isdir(datapath) and not datapath.endswith("/"):
        datapath += "/"
    if header is None:
        return f"{datapath}sfq{secrets.token_hex(4)}@"
    folder = header.resolve().parent
    is_here = folder == Path.cwd().resolve()
    name = re.sub(r"[^\w.+-]", "_", header.name)
    if name != header.name or not (is_here or datapath == HERE):
        # Headers of one name in two directories must not share a binary.
        name += f"-{zlib.crc32(os.fsencode(header.resolve())):08x}"
    if datapath == HERE and not is_here:
        datapath = f"{folder}/"
    # A renamed header still points at the binary of its old name.
    if staging.is_input(Path(f"{datapath}{name}@")):
        name += f"-{secrets.token_hex(4)}"
    return f"{datapath}{name}@"
