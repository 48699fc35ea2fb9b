"""The two exceptions that the package raises on purpose, and how it words trouble."""

import os
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """The input is wrong. The message is one line: the place, the cause and the remedy."""


class SolverError(RuntimeError):
    """A solver broke down, or two independent methods disagree."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def warn(text: str) -> None:
    """Warn about an ambiguous argument, at the caller's line that gave it."""
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(sys._getframe()))
    ours = os.path.dirname(__file__) + os.sep
    warnings.warn(
        text, stacklevel=next((k for k, name in enumerate(files, 1) if not name.startswith(ours)), 1)
    )


def brief(value: object) -> str:
    """A user's value, quoted and cut short enough for a one-line message."""
    try:
        text = repr(value.item() if hasattr(value, "item") and not hasattr(value, "__len__") else value)
    except ValueError:  # an integer too long to print
        text = "a huge number"
    text = " ".join(text.splitlines())
    return text if len(text) <= 40 else text[:37] + "..."
