"""Standard streams that fail: a closed pipe or terminal, or a full disk."""

import io
import os
import sys
from typing import Any

from ..errors import InputError


class _Outlet(io.FileIO):
    """A standard stream that drops what nobody reads, so that the command goes on to its true exit status."""

    failed = was_terminal = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self.failed else super().write(data)
        except OSError as error:
            self.failed = True
            if isinstance(error, BrokenPipeError) or self.was_terminal or self.fileno() != 1:
                return len(data)
            raise InputError(
                f"standard output cannot be written ({error.strerror}); send it elsewhere"
            ) from None


def protect_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # the caller closed it
            setattr(sys, name, io.StringIO())
        elif stream is getattr(sys, f"__{name}__") and (os.name == "posix" or not stream.isatty()):
            raw = _Outlet(stream.fileno(), "w", closefd=False)
            raw.was_terminal = stream.isatty()
            outlet = io.BufferedWriter(raw)
            by_line = stream.line_buffering or stream.write_through
            setattr(sys, name, io.TextIOWrapper(outlet, stream.encoding, "backslashreplace", None, by_line))
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
