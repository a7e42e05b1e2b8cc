"""Runs a program on Python's values, for the calls that stream files or spread over cores."""

import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from anelastic.api.inputs import is_file
from anelastic.api.result import Result, flattened
from anelastic.errors import InputError, warn
from anelastic.formats.rsf import RsfReader
from anelastic.formats.rsf_header import Axis
from anelastic.formats.rsf_writer import RsfFileWriter, header_text
from anelastic.formats.staging import Staging
from anelastic.formats.table import column_axis, load_table, table_keys
from anelastic.gather import Gather
from anelastic.options import InputPath, Options, Parameter, by_keyword

# The keys of a table's header that say how its rows depend on each other.
_KEPT_KEYS = ("supergather", "smoothed")


def groups_of(program: str) -> tuple[type[Options], ...]:
    return tuple(import_module(f"anelastic.M{program}").main.groups)


def run(
    program: str, data: Any, keywords: Mapping[str, Any], sides: Sequence[str] = ()
) -> dict[str, Any]:
    """What sf<program> writes to stdout, under "", and to `sides`: each a `Result` or an array."""
    parameters = import_module(f"anelastic.M{program}").main.manual.parameters
    given = {name: value for name, value in keywords.items() if value is not None}
    gathers = data if isinstance(data, list) else [data]
    if not (is_file(data) or isinstance(data, Mapping)):
        if not _are_gathers(gathers):
            raise InputError("the data must be an RSF file, a Gather, a list of gathers or a table")
        if any(each.name == "offset" for each in parameters):
            given = {"offset": [each.positions for each in gathers]} | given
    with tempfile.TemporaryDirectory() as folder:
        given = {name: f"{folder}/{name}.out.rsf" for name in sides} | given
        words = [_word(each, value, folder) for each, value in by_keyword(parameters, given)]
        source, target = _as_file(data, f"{folder}/input.rsf"), Path(folder, "output.rsf")
        with open(source, "rb") as stdin, target.open("wb") as stdout:
            command = [sys.executable, "-P", "-m", f"anelastic.M{program}", *words, "--out=stdout"]
            done = subprocess.run(command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE)
        said = done.stderr.decode(errors="replace").replace(f"sf{program}: ", "").splitlines()
        if done.returncode:
            raise InputError(said[-1] if said else f"sf{program} was stopped")
        for line in said:
            warn(line.removeprefix("warning: "))
        paths = {"": target} | {name: given[name] for name in sides}
        return {name: _read(path, folder) for name, path in paths.items()}


def _are_gathers(values: list[Any]) -> bool:
    if not (values and all(isinstance(each, Gather) for each in values)):
        return False
    if len({(each.dt, each.start) for each in values}) > 1:
        raise InputError("the gathers must share one time axis")
    return True


def _word(parameter: Parameter, value: Any, folder: str) -> str:
    value = parameter.coerced(value)
    items = value if parameter.is_list else [value]
    if parameter.kind is InputPath:
        items = [
            each if np.isscalar(each) else _as_file(each, f"{folder}/{parameter.name}{index}.rsf")
            for index, each in enumerate(items)
        ]
    texts = [("y" if each else "n") if parameter.kind is bool else str(each) for each in items]
    return f"{parameter.name}={','.join(texts)}"


def _as_file(value: Any, path: str) -> str:
    """The name of a file that holds `value`; it is written at `path` if there is none."""
    if is_file(value):
        return str(getattr(value, "tag", value))
    keys: dict[str, object] = {}
    if isinstance(value, Mapping):
        samples = np.column_stack(list(flattened(value).values()))
        rows, keys = getattr(value, "_stored", ((), {}))
        if not rows or np.prod([axis.n for axis in rows]) != len(samples):
            rows = (Axis(len(samples)),)
        axes, keys = [column_axis(list(value)), *rows], keys | table_keys(list(value))
    else:
        gathers = value if isinstance(value, list) and _are_gathers(value) else None
        first = gathers[0] if gathers else value
        samples = _samples([each.traces for each in gathers] if gathers else value)
        axes = [Axis(n) for n in samples.shape[::-1]]
        if isinstance(first, Gather):
            axes[0] = Axis(samples.shape[-1], first.start, first.dt, "Time", "s")
    text, staging = header_text("anelastic", axes, np.float32, keys), Staging()
    writer = RsfFileWriter(Path(path), text, axes, np.float32, staging, f"{Path(path).parent}/")
    writer.write(samples)
    writer.finish()
    return path


def _samples(value: Any) -> Any:
    try:
        return np.atleast_1d(np.asarray(getattr(value, "traces", value), np.float32))
    except (TypeError, ValueError):
        raise InputError("arrays of numbers are needed, and gathers of one shape") from None


def _read(path: Any, folder: str) -> Any:
    """A file in `folder` is ours, and leaves no binary on the user's data path."""
    with RsfReader.open(path) as reader, ExitStack() as cleanup:
        if reader.binary and str(path).startswith(folder):
            cleanup.callback(reader.binary.unlink)
        if not reader.header.text("columns"):
            return reader.read_all()
        keys = {key: text for key in _KEPT_KEYS if (text := reader.header.text(key))}
        return Result(load_table(reader), _stored=(reader.axes[1:], keys))
