"""Ctrl-C while the program starts or ends, when it should just leave.

The package imports this first, so it imports nothing slow.
"""

import os
import signal
import sys

INTERRUPTED = 130


def _leave(*_: object) -> None:
    os._exit(INTERRUPTED)


def leave_on_ctrl_c() -> None:
    """For when there is nothing to save."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave)


def raise_on_ctrl_c() -> None:
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _is_the_program() -> bool:
    started_as = os.path.basename(sys.argv[0]) if sys.argv else ""
    if started_as == "-m":  # until the module is found; its name comes just before its arguments
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "emdcc_opt"
    return started_as in ("emdcc", "emdcc.exe")


if _is_the_program():
    leave_on_ctrl_c()
