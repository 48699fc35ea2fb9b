"""The program as a process: Ctrl-C while it starts and ends, and standard streams that fail.

The package imports this first, so it imports nothing slow.
"""

import io
import os
import signal
import sys
from typing import Any

from ..errors import InputError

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


class _Outlet(io.FileIO):
    """A standard stream that drops what nobody reads, so that the command goes on to its true exit status."""

    failed = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self.failed else super().write(data)
        except OSError as error:
            self.failed = True
            if isinstance(error, BrokenPipeError) or self.fileno() != 1:
                return len(data)
            raise InputError(
                f"standard output cannot be written ({error.strerror}); send it elsewhere"
            ) from None


def protect_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # the caller closed it
            setattr(sys, name, io.StringIO())
        elif stream is getattr(sys, f"__{name}__") and not stream.isatty():
            outlet = io.BufferedWriter(_Outlet(stream.fileno(), "w", closefd=False))
            by_line = stream.line_buffering or stream.write_through
            setattr(sys, name, io.TextIOWrapper(outlet, stream.encoding, "backslashreplace", None, by_line))
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _is_the_program() -> bool:
    started_as = os.path.basename(sys.argv[0]) if sys.argv else ""
    if started_as == "-m":  # until the module is found; its name comes just before its arguments
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "emdcc_opt"
    return started_as in ("emdcc", "emdcc.exe")


if _is_the_program():
    leave_on_ctrl_c()
