"""RSF files that hold their own samples, and so can be moved into the cache."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from anelastic import write_rsf


def write_packed(
    name: str, samples: ArrayLike, axes: Sequence[Sequence[Any]] = (), **keys: str
) -> None:
    os.environ["DATAPATH"] = "./"
    write_rsf(name, samples, axes, **keys)
    header, binary = Path(name), Path(f"{name}@")
    header.write_bytes(header.read_bytes() + b'\tin="stdin"\n\n\f\f\x04' + binary.read_bytes())
    binary.unlink()
