"""Prints __init__.pyi, from which editors and mypy learn the signatures of the public calls."""

import inspect
import re
import textwrap

from numpy.typing import ArrayLike

import anelastic
from anelastic import _HOMES

_HEAD = """\
# `./run docs` writes this file from the calls' declarations, so edit those rather than this.
import os
from typing import Any, Literal

from numpy.typing import ArrayLike
"""


def _function(name: str) -> str:
    call = getattr(anelastic, name)
    signature = inspect.signature(call)
    words = [_argument(each) for each in signature.parameters.values()]
    kinds = [each.kind for each in signature.parameters.values()]
    words.insert(kinds.index(inspect.Parameter.KEYWORD_ONLY), "*")
    arguments = "".join(f"    {each},\n" for each in words)
    summary = textwrap.indent(f'"""{call.__doc__.splitlines()[0]}"""', "    ")
    return f"def {name}(\n{arguments}) -> {_type(signature.return_annotation)}:\n{summary}\n"


def _argument(parameter: inspect.Parameter) -> str:
    default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
    return f"{parameter.name}: {_type(parameter.annotation)}{default}".replace("'", '"')


def _type(annotation: object) -> str:
    if annotation in (ArrayLike, ArrayLike | None):
        return "ArrayLike" + " | None" * (annotation != ArrayLike)
    text = re.sub(r"anelastic(\.\w+)*\.|typing\.", "", inspect.formatannotation(annotation))
    return re.sub(r"Optional\[(.*)\]", r"\1 | None", text)


def stub() -> str:
    declared = [name for name in _HOMES if hasattr(getattr(anelastic, name), "__signature__")]
    imports = sorted(
        f"from anelastic.{home} import {name} as {name}\n"
        for name, home in _HOMES.items()
        if name not in declared
    )
    names = "__version__: str\n_HOMES: dict[str, str]\n"
    return "\n".join([_HEAD, "".join(imports), names, *map(_function, declared)])


if __name__ == "__main__":
    print(stub(), end="")
