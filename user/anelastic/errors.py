"""The two ways in which the package speaks about a user's input."""

import warnings


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause."""


class DataWarning(UserWarning):
    """Something about the data that the user should know before trusting the result."""


def warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=2)
