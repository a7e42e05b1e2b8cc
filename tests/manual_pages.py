"""Runs the commands of a page of the manual. As a program, it redraws the pages' figures."""

import contextlib
import os
import re
import tempfile
from pathlib import Path

from support import ROOT, SHARED, shell

FIELD_FILES = ("cdp700.su", "penobscot_xl1155.sgy")


def follow(page):
    """In the working folder. Returns what the shell printed, and the names that Python was left with."""
    text, printed, names = (ROOT / "docs" / page).read_text(), "", {}
    for name in (each for each in FIELD_FILES if each in text):
        Path(name).symlink_to(SHARED / "field" / name)
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, names)
        else:
            printed += shell(f"set -e\n{code}").stdout
    return printed, names


def figures_of(page):
    return re.findall(r"\(figures/(\S+)\)", (ROOT / "docs" / page).read_text())


if __name__ == "__main__":
    from PIL import Image

    for page in ("tutorial.md", "examples.md"):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            os.environ["DATAPATH"] = "./"
            print(follow(page)[0])
            for name in figures_of(page):
                # A palette makes the file a third of the size.
                small = Image.open(name).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
                small.save(ROOT / "docs/figures" / name, optimize=True)
