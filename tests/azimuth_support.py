"""The book's wide-azimuth superbins, for tests."""

import runpy

from support import ROOT

_SCENES = runpy.run_path(str(ROOT / "book/vasconcelos/scene.py"))
Scene, turned = _SCENES["Scene"], _SCENES["turned"]
