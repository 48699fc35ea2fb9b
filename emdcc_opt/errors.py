"""The two exceptions that the package raises on purpose, and how it words trouble."""

import errno
import os
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

REMEDIES = {
    **dict.fromkeys((errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.ELOOP), "check the path"),
    **dict.fromkeys(
        (errno.EACCES, errno.EPERM, errno.EROFS), "check the permissions, or choose another place"
    ),
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT), "free some space, or choose another place"),
    **dict.fromkeys((errno.EMFILE, errno.ENFILE), "raise the limit on open files (ulimit -n)"),
    errno.EEXIST: "choose another place",
    errno.ENAMETOOLONG: "choose a shorter name",
    errno.EFBIG: "raise the limit on a file's size (ulimit -f)",
    errno.EAGAIN: "raise the limit on processes (ulimit -u)",
    errno.ENOMEM: "allow more memory",
}
# How Python, the loader of libraries, C++ and Zstandard say it, where they raise no MemoryError.
OUT_OF_MEMORY = (
    "can't start new thread",
    "failed to map segment",
    "cannot allocate memory",
    "bad_alloc",
    "not enough memory",
)


class InputError(ValueError):
    """The input is wrong. The message is one line: the place, the cause and the remedy.

    Example:
        >>> import emdcc_opt as emdcc
        >>> try:
        ...     emdcc.solve(emdcc.read("fig2"), "emd", max_edges=4)
        ... except emdcc.InputError as error:
        ...     print(error)
        max_edges does not apply to problem emd; drop it, or choose problem cc or ccc
    """


class SolverError(RuntimeError):
    """A solver broke down, or two independent methods disagree. Please report it, with the instance.

    Example:
        >>> import emdcc_opt as emdcc
        >>> try:
        ...     status = emdcc.solve(emdcc.read("fig2"), max_edges=4, verify=True).status
        ... except emdcc.SolverError:
        ...     status = "the two proofs disagree"
        >>> status
        'optimal'
    """


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def remedy_for(error: OSError) -> str:
    return REMEDIES.get(error.errno or 0, "try again, or elsewhere")


def is_out_of_memory(error: BaseException | None) -> bool:
    if error is None or isinstance(error, InputError):
        return False
    is_said = any(words in str(error).lower() for words in OUT_OF_MEMORY)
    return isinstance(error, MemoryError) or is_said or is_out_of_memory(error.__cause__)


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
