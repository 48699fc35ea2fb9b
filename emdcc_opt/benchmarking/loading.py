"""In a worker process: see what a method imports or compiles, so that no row pays for it."""

import importlib
import importlib.util
import os
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any

from ..parallel.child import Send
from .function import is_users_file


class Loading:
    """It stops the caller's clock meanwhile, and sends the name of each module, and any file of the user's."""

    def __init__(self, send: Send) -> None:
        self.send, self.process = send, os.getpid()
        self.seconds, self.depth, self.begun = 0.0, 0, 0.0
        self.files: list[tuple[str, int]] = []  # with the time of their last change
        self.lock, self.watches_numba = threading.RLock(), False
        machinery: Any = sys.modules["importlib._bootstrap"]  # every import of a new module passes here
        self._find_and_load, machinery._find_and_load = machinery._find_and_load, self._import
        self._watch_numba()

    def prepare(self, modules: Iterable[str]) -> None:
        """Import what other processes of this method needed, and name again the files that this one has."""
        for name in modules:
            with suppress(Exception):
                importlib.import_module(name)
        for file in self.files:
            self.send("file", file)

    def _import(self, name: str, *arguments: Any) -> Any:
        if name in sys.modules or os.getpid() != self.process:
            return self._find_and_load(name, *arguments)
        is_outermost = self._begin()
        try:
            module = self._find_and_load(name, *arguments)
            if is_outermost:
                self.send("module", name)
                self._watch_numba()
            return module
        finally:
            self._note_file(name)
            self._end()

    def _note_file(self, name: str) -> None:
        """Even if the import failed, since mending that file must run the row again."""
        with suppress(Exception):
            parent = name.rpartition(".")[0]
            spec = importlib.util.find_spec(name) if not parent or parent in sys.modules else None
            if spec and spec.has_location and spec.origin and is_users_file(spec.origin):
                self.files.append((spec.origin, os.stat(spec.origin).st_mtime_ns))
                self.send("file", self.files[-1])

    def _watch_numba(self) -> None:
        if "numba.core.event" in sys.modules and not self.watches_numba:
            self.watches_numba = True
            from ..jit.watching import watch_compiler

            watch_compiler(self._begin, self._end)

    def _begin(self) -> bool:
        with self.lock:
            self.depth += 1
            if self.depth == 1 and os.getpid() == self.process:
                self.begun = time.perf_counter()
                self.send("paused", None)
            return self.depth == 1

    def _end(self) -> None:
        with self.lock:
            self.depth -= 1
            if self.depth == 0 and os.getpid() == self.process:
                spent = time.perf_counter() - self.begun
                self.seconds += spent
                self.send("resumed", spent)


@cache
def loading_of(send: Send) -> Loading:
    """One for each process."""
    return Loading(send)
