"""Running a program that has no Python call."""

import contextlib
import os
import tempfile
from unittest.mock import patch


@contextlib.contextmanager
def scratch_folder():
    """Work in an empty folder, which also takes the binaries."""
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        patch.dict(os.environ, DATAPATH="./"),
    ):
        yield
