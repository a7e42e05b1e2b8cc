"""Gives every user/anelastic/M<name>.py an sf<name> command, so a new program needs no listing."""

from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class ProgramScripts(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        modules = sorted(path.stem for path in Path(self.root, "user/anelastic").glob("M*.py"))
        metadata["scripts"] = {f"sf{name[1:]}": f"anelastic.{name}:main" for name in modules}
