"""Ctrl-C, and the signals that batch queues and closed terminals send.

During a solve, a signal acts as the time limit would. A user's script lends us Ctrl-C alone, and only for the solve.
The program takes them all, except those that it was told to ignore, as by nohup.

The package imports this first, so it imports nothing slow.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGUSR1", "SIGUSR2", "SIGBREAK")
STOPPING = [getattr(signal, name) for name in NAMES if hasattr(signal, name)]
SHELL_OFFSET = 128  # shells report a process that a signal ended as this plus its number

_STARTED = time.perf_counter()
_received: dict[int, float] = {}  # each signal so far, and when it came
_taken: list[int] = []  # the signals that the program handles


def interrupted() -> bool:
    return bool(_received)


def interrupted_at() -> float:
    """When the first signal came, by `perf_counter`; or else infinity."""
    return next(iter(_received.values()), float("inf"))


def interruption() -> str:
    """The name of the first signal."""
    number = next(iter(_received), signal.SIGINT)
    return "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name


def exit_status() -> int:
    """For a program that a signal has ended."""
    return SHELL_OFFSET + next(iter(_received), signal.SIGINT)


def _note(number: int, _: object) -> None:
    """Only a second Ctrl-C gives up the result. Queues and terminals repeat their signals by themselves."""
    if number == signal.SIGINT and number in _received:
        raise KeyboardInterrupt
    _received.setdefault(number, time.perf_counter())


def _unwind(number: int, frame: object) -> None:
    is_first = not _received
    _note(number, frame)
    if is_first:
        raise KeyboardInterrupt


def _leave(number: int, _: object) -> None:
    os._exit(SHELL_OFFSET + number)


def _handle_by(handler: Callable[[int, object], None]) -> None:
    for number in _taken:
        signal.signal(number, handler)


def leave_on_signals() -> None:
    """For while the program starts, when there is nothing to save."""
    untouched = (signal.SIG_DFL, signal.default_int_handler)
    _taken.extend(number for number in STOPPING if signal.getsignal(number) in untouched)
    _handle_by(_leave)


def unwind_on_signals() -> None:
    """For while the program reads or writes, when there may be something to tidy up."""
    leave_on_signals()
    _handle_by(_unwind)


def defer_signals() -> None:
    """For once the program has an answer, or works on one."""
    _handle_by(_note)


@contextmanager
def interruptible() -> Iterator[None]:
    """Make a signal end every solve inside as a time limit would.

    The program stays so afterwards, since it has yet to write the result.
    """
    in_main = threading.current_thread() is threading.main_thread()
    if in_main:
        defer_signals()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _received.clear()


def program_seconds() -> float:
    """How long the program has run; 0 in a user's script."""
    return time.perf_counter() - _STARTED if _taken else 0.0


def _is_the_program() -> bool:
    started_as = os.path.basename(sys.argv[0]) if sys.argv else ""
    if started_as == "-m":  # until the module is found; its name comes just before its arguments
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "emdcc_opt"
    return started_as in ("emdcc", "emdcc.exe")


if _is_the_program():
    leave_on_signals()
