"""`scons view`, `lock` and `test` for the results that are not vplot files.

Flows run it as: python -m anelastic.madagascar.results view|lock|test FOLDER FILE...
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np

# Differences below these come from rounding, and cannot be seen.
LEVELS = 2  # of 255, in a pixel's colour
POINTS = 0.01  # in a coordinate
_DECIMAL = re.compile(rb"(-?\d+\.?\d*)")
_STREAM = re.compile(rb"obj\s*<<((?:(?!endobj).)*?)>>\s*stream\r?\n(.*?)endstream", re.DOTALL)
# What an SVG file holds besides the drawing: its writer, and names that are checksums.
_SVG_EXTRAS = re.compile(
    rb"<metadata>.*?</metadata>|(?<=[#\"])(?:[pm]|image)[0-9a-f]{10}", re.DOTALL
)


def same_result(new: Path, locked: Path) -> bool:
    first, second = new.read_bytes(), locked.read_bytes()
    if first == second:
        return True
    if new.suffix == ".png":
        return _same_pixels(new, locked)
    if new.suffix == ".pdf":
        (paths, images), (old_paths, old_images) = _pdf_parts(first), _pdf_parts(second)
        return bool(paths) and images == old_images and _same_drawing(paths, old_paths)
    if new.suffix == ".svg":
        return _same_drawing(_SVG_EXTRAS.sub(b"", first), _SVG_EXTRAS.sub(b"", second))
    return False


def _same_pixels(new: Path, locked: Path) -> bool:
    from matplotlib.image import imread

    first, second = imread(new), imread(locked)
    return first.shape == second.shape and np.abs(first - second).max() < (LEVELS + 0.5) / 255


def _pdf_parts(data: bytes) -> tuple[bytes, list[bytes]]:
    """The drawing commands, and each image with its table of colours."""
    paths, images = [], []
    for keys, stream in _STREAM.findall(data):
        content = zlib.decompressobj().decompress(stream) if b"FlateDecode" in keys else stream
        if re.search(rb"/Subtype\s*/Image", keys):
            images.append(keys + content)
        elif b"/Length1" not in keys:  # which marks a font
            paths.append(content)
    return b"\n".join(paths), images


def _same_drawing(first: bytes, second: bytes) -> bool:
    new, old = (_DECIMAL.split(b" ".join(each.split())) for each in (first, second))
    if new[::2] != old[::2]:
        return False
    moved = np.abs(np.array(new[1::2], float) - np.array(old[1::2], float))
    # The digits of a label are text, in which any change counts.
    labels = [re.findall(rb"\(.*?\)|<!--.*?-->", each) for each in (first, second)]
    return labels[0] == labels[1] and bool((moved <= POINTS).all())


def view(files: list[Path]) -> None:
    viewer = os.environ.get("ANELASTIC_VIEWER") or shutil.which("xdg-open")
    viewer = viewer or ("open" if sys.platform == "darwin" else "")
    for file in files:
        if not viewer:
            print(f"{file.resolve()} (name a viewer in ANELASTIC_VIEWER to open it)")
        elif subprocess.run([*shlex.split(viewer), str(file)]).returncode:
            sys.exit(f"anelastic: {viewer} could not show {file}")


def lock(files: list[Path], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copyfile(file, folder / file.name)
        print(f"locked {file} in {folder}")


def test(files: list[Path], folder: Path) -> None:
    faults = []
    for file in files:
        if not (locked := folder / file.name).is_file():
            faults.append(f"anelastic: {file} is not locked; run scons lock first")
        elif not same_result(file, locked):
            faults.append(f"anelastic: {file} differs from {locked}")
        else:
            print(f"{file} is as locked")
    if faults:
        sys.exit("\n".join(faults))


def main(action: str, folder: str, *names: str) -> None:
    files = [Path(name) for name in names]
    if not files:
        print(f"Nothing to {action}")
    try:
        if action == "view":
            view([file for file in files if file.suffix != ".json"])
        else:
            {"lock": lock, "test": test}[action](files, Path(folder))
    except (OSError, SyntaxError, zlib.error) as error:  # Pillow's word for a broken PNG is syntax
        sys.exit(f"anelastic: cannot {action}: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
