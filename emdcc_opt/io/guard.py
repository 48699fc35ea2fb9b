"""Keep a command from overwriting a file that it reads, whichever of the two it names first."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError

PathLike = str | os.PathLike[str]

# While a command runs: its inputs and its outputs, by device and inode, so that links hide nothing.
_commands: list[tuple[set[tuple[int, int]], dict[tuple[int, int], PathLike]]] = []


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """Outside this, nothing is refused: a program may well read a file and save it again."""
    _commands.append((set(), {}))
    try:
        yield
    finally:
        _commands.pop()


def note_input(path: PathLike) -> None:
    if _commands and (identity := _identity(path)):
        inputs, outputs = _commands[-1]
        inputs.add(identity)
        if identity in outputs:
            raise _clash(outputs[identity])


def note_output(path: PathLike) -> None:
    if _commands and (identity := _identity(path)):
        _commands[-1][1][identity] = path
        require_no_input(path)


def require_no_input(path: PathLike) -> None:
    if _commands and _identity(path) in _commands[-1][0]:
        raise _clash(path)


def require_apart(output: PathLike | None, role: str, checkpoint: PathLike | None) -> None:
    """Neither need exist yet."""
    if output and checkpoint and os.path.realpath(output) == os.path.realpath(checkpoint):
        raise InputError(f"{output}: is both the {role} and the checkpoint; give each its own file")


def _identity(path: PathLike) -> tuple[int, int] | None:
    if not os.path.isfile(path):
        return None
    status = os.stat(path)
    return status.st_dev, status.st_ino or hash(os.path.realpath(path))  # some network drives have no inodes


def _clash(path: PathLike) -> InputError:
    return InputError(f"{path}: is also an input, and would be lost; write to another file")
