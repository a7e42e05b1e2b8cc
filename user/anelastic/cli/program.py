"""Turns a function into an sf program."""

import gc
import importlib
import inspect
import io
import os
import signal
import stat
import sys
import typing
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from anelastic.cli.arguments import Arguments, parse_arguments
from anelastic.cli.manual import Manual
from anelastic.cli.run import DryRunDone, Run, silence_stdout
from anelastic.errors import DataWarning, InputError
from anelastic.lengths import one_length_unit
from anelastic.madagascar.interpreter import remedy
from anelastic.options import InputPath, Options, OutputPath, Parameter, parameters_of


@dataclass(frozen=True)
class Program:
    body: Callable[..., None]
    groups: tuple[type[Options], ...]
    manual: Manual

    def __call__(self) -> None:
        # Manuals and labels hold Greek letters, which the locale may not.
        cast(io.TextIOWrapper, sys.stdout).reconfigure(errors="backslashreplace")
        # Loading Numba makes a great many objects that last, which the collector need not sweep.
        gc.set_threshold(20_000)
        status = self.execute(sys.argv[1:])
        gc.freeze()
        sys.exit(status)

    def execute(self, words: Sequence[str]) -> int:
        """Run, and return the exit status. ANELASTIC_DEBUG=1 shows tracebacks."""
        run = Run(self.manual.name)
        try:
            if self._wants_manual(words):
                print(self.manual.as_text(), flush=True)
                return 0
            with warnings.catch_warnings():
                is_debugging = os.environ.get("ANELASTIC_DEBUG")
                warnings.simplefilter("error" if is_debugging else "once", RuntimeWarning)
                warnings.simplefilter("always", DataWarning)
                warnings.showwarning = lambda message, *_, **__: run.warn(str(message))
                arguments = parse_arguments(words, self.manual.parameters)
                run = Run(self.manual.name, arguments.madagascar)
                self._run(run, arguments)
        except DryRunDone:
            run.staging.discard(published_too=False)
        except BrokenPipeError:
            run.staging.discard(published_too=False)
            silence_stdout()
            return 128 + signal.SIGPIPE
        except KeyboardInterrupt:
            run.abandon()
            run.say("interrupted")
            return 128 + signal.SIGINT
        except Exception as error:
            run.abandon()
            if os.environ.get("ANELASTIC_DEBUG"):
                raise
            run.say(_explain(error))
            return 1
        return 0

    def _run(self, run: Run, arguments: Arguments) -> None:
        groups = [group.from_values(arguments.values) for group in self.groups]
        run.staging.protect(*arguments.par_files, *self._paths(arguments, InputPath))
        for path in self._paths(arguments, OutputPath):
            run.staging.check_writable(path)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with one_length_unit():
            self.body(run, *groups)
        run.finish()

    def _paths(self, arguments: Arguments, kind: object) -> list[Path]:
        names: list[str] = []
        for each in self.manual.parameters:
            if each.kind is kind and (value := arguments.values.get(each.attribute)):
                names += value if each.is_list else [value]
        return [Path(name) for name in names]

    def _wants_manual(self, words: Sequence[str]) -> bool:
        if words:
            return words[0] in ("-h", "--help")
        if sys.stdin is None or sys.stdin.isatty():
            return True
        source, target = (os.fstat(descriptor).st_mode for descriptor in (0, 1))
        # An empty pipe on the way to a file means that an earlier stage failed.
        if stat.S_ISREG(source) or (stat.S_ISFIFO(source) and stat.S_ISREG(target)):
            return False
        return not cast(io.BufferedReader, sys.stdin.buffer).peek(1)


def _explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return f"not enough memory. {error}"
    if isinstance(error, ModuleNotFoundError):
        return remedy(sys.executable, [str(error.name).partition(".")[0]])
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'cannot write the output'}: {error.strerror}"
    return f"internal error, please report it: {type(error).__name__}: {error}"


def program(
    reads: str = "", writes: str = "", leading: str = ""
) -> Callable[[Callable[..., None]], Program]:
    """Declare the `main(run, group, …)` of a file M<name>.py as the program sf<name>.

    Each argument after `run` is annotated with a group of `Options`, which the command line
    fills. The file's docstring is the manual: a one-line summary, comments, then `Example:`.
    `reads` and `writes` name stdin and stdout in the synopsis. The manual opens with the
    required parameters and those named in `leading`.
    """

    def declare(body: Callable[..., None]) -> Program:
        hints = typing.get_type_hints(body)
        groups = tuple(hints[name] for name in list(inspect.signature(body).parameters)[1:])
        parameters: dict[str, Parameter] = {}
        for group in groups:
            parameters |= {each.name: each for each in parameters_of(group)}
        name = "sf" + Path(body.__code__.co_filename).stem.removeprefix("M")
        manual = Manual.parse(
            name, body.__globals__["__doc__"], reads, writes, parameters.values(), leading.split()
        )
        return Program(body, groups, manual)

    return declare


def all_programs() -> list[Program]:
    files = sorted(Path(__file__).parents[1].glob("M*.py"))
    return [importlib.import_module(f"anelastic.{file.stem}").main for file in files]
