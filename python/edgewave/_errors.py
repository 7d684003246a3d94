"""What goes wrong, and what is only worth a warning."""

import sys
import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of edgewave's exceptions. The message names the place and the cause."""

    __module__ = "edgewave"


class InputError(Error, ValueError):
    """The input is malformed, meaningless or past a stated limit."""

    __module__ = "edgewave"


class AccuracyError(Error, ArithmeticError):
    """The input is fine, but the wanted accuracy was not reached or cannot be proven."""

    __module__ = "edgewave"


class FileError(Error, OSError):
    """A file could not be read or written."""

    __module__ = "edgewave"


class EdgewaveWarning(UserWarning):
    """A result is less accurate than was asked, or may not mean what was intended."""

    __module__ = "edgewave"


def warn(messages: Iterable[str]) -> tuple[str, ...]:
    """Issues each message from the line that called into this package, and returns them."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    messages = tuple(messages)
    for message in messages:
        warnings.warn(message, EdgewaveWarning, stacklevel=level)
    return messages
