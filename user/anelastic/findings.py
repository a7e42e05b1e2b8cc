"""Forwards to book/Recipes, for experiments that do not import from there themselves."""

import sys
from pathlib import Path

sys.path.append(str(Path("../../Recipes").resolve()))

from datafiles import shared_file
from findings import Findings

__all__ = ["Findings", "shared_file"]
