"""The units of length that the files of one run have stated."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# For each unit, the first place that stated it.
lengths_seen: ContextVar[dict[str, str] | None] = ContextVar("lengths_seen", default=None)


@contextmanager
def one_length_unit() -> Iterator[None]:
    """Within this, all files that state a unit of length must state the same."""
    token = lengths_seen.set({})
    try:
        yield
    finally:
        lengths_seen.reset(token)


def stated_length() -> str:
    """The one unit that was stated, or ''."""
    units = list(lengths_seen.get() or ())
    return units[0] if len(units) == 1 else ""
