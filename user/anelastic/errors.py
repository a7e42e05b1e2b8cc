"""The two ways in which the package speaks about a user's input."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause."""


class DataWarning(UserWarning):
    """Something about the data that the user should know before trusting the result."""


def warn(message: str) -> None:
    if (collected := _collector.get()) is not None:
        collected.append(message)
    else:
        warnings.warn(message, DataWarning, stacklevel=2)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Keeps this thread's warnings in a list, for a worker to send home with its result."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)
