"""Prints sfanelastic.py, the module from which sfdoc, rsf.proj and m8r learn of the programs."""

import sys
from unittest.mock import MagicMock

from anelastic import __version__
from anelastic.cli.manual import Manual, default_text, description, type_name
from anelastic.cli.program import Program, all_programs
from anelastic.madagascar.interpreter import LIBRARIES
from anelastic.options import InputPath


def _entry(manual: Manual) -> str:
    source = f"user/anelastic/M{manual.name.removeprefix('sf')}.py"
    comments = f"{manual.comments}\n\nExample:\n{manual.example}".strip()
    # sfdoc -k searches the summary alone.
    summary = f"{manual.summary} [seismic attenuation, Q]"
    lines = [
        f"prog = rsf.doc.progs[{manual.name!a}] = rsf.doc.rsfprog{(manual.name, source, summary)!a}",
        f"prog.version({f'anelastic {__version__}'!a})",
        f"prog.synopsis{(manual.synopsis, comments)!a}",
    ]
    for each in manual.parameters:
        # sfdoc -s fails on a file whose description does not say which way it goes.
        text = ("input: " if each.kind is InputPath else "") + description(each)
        described = (type_name(each), default_text(each), "", text)
        lines.append(f"prog.par({each.name!a}, rsf.doc.rsfpar{described!a})")
    return "\n".join(lines)


def _programs() -> list[Program]:
    """Manuals need no library but NumPy, so one that is missing must not stop Madagascar's build."""
    while True:
        try:
            return all_programs()
        except ModuleNotFoundError as error:
            name = str(error.name)
            if name.partition(".")[0] not in LIBRARIES or name in sys.modules:
                raise
            sys.modules[name] = MagicMock(__path__=[], __spec__=None)


if __name__ == "__main__":
    print("import rsf.doc", *(_entry(each.manual) for each in _programs()), sep="\n\n")
