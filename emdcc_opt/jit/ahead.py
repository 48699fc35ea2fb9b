"""Compile in another process, so that a solve can go on meanwhile, and keep to its time limit.

That process fills the cache and ends. It goes on after a solve that found its answer. A time limit or Ctrl-C ends it
too, and the next run takes up the work, which is kept function by function.
"""

import importlib
import logging
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numpy as np

from ..core.background import started
from ..core.run import Run
from . import gate

log = logging.getLogger("emdcc_opt")
_children: dict[tuple[Any, ...], subprocess.Popen[bytes]] = {}
_threads: dict[tuple[Any, ...], Future[None]] = {}  # where no other process can do it
if hasattr(os, "register_at_fork"):  # a forked process inherits neither, and would take them for finished
    os.register_at_fork(after_in_child=_children.clear)
    os.register_at_fork(after_in_child=_threads.clear)


class Code:
    """Some compiled functions, each given with arguments of the types that it will get.

    Whatever goes wrong inside Numba comes out as `gate.Unavailable`.
    """

    def __init__(self, run: Run, what: str, *calls: tuple[Any, tuple[Any, ...]]) -> None:
        self.run, self.what = run, what
        self.wanted: tuple[tuple[Any, Any], ...] = ()
        if calls:
            with _guarded():
                self.wanted = tuple((function, tuple(map(_type_of, given))) for function, given in calls)

    def is_ready(self) -> bool:
        """Load the code if it is in the cache, and otherwise see to it that it gets there.

        Under a work limit this waits for it, so that a cold cache changes nothing.
        """
        if self.run.settings.work_limit is not None:
            self.wait()
        return self._is_loaded()

    def _is_loaded(self) -> bool:
        if not self.wanted:
            return True
        with _guarded():
            return self._load_or_begin()

    def _load_or_begin(self) -> bool:
        from .cache import has_cache, is_stored

        missing = [(function, types) for function, types in self.wanted if types not in function.overloads]
        if not missing:
            return True
        if self.wanted in _children:
            self.run.when_stopped[self.wanted] = self._end_child
        if self._is_under_way():
            return False
        if thread := _threads.pop(self.wanted, None):
            thread.result()
            return True
        can_keep = all(has_cache(function) for function, _ in missing)
        if can_keep and all(is_stored(*call) for call in missing):
            _compile(missing)
            return True
        kept = (
            "the result is kept"
            if can_keep
            else "set NUMBA_CACHE_DIR to a writable folder to keep the result"
        )
        if self.run.settings.compile_first:
            log.warning("compiling %s, which does not count toward the time limit; %s", self.what, kept)
            with self.run.off_the_clock():
                _compile(missing)
            return True
        if self.run.seconds_left:
            log.warning(
                "compiling %s in the background, which takes up to half a minute; %s", self.what, kept
            )
            self._begin(missing, in_child=can_keep and self.wanted not in _children)
        return False

    def wait(self) -> None:
        """Other components of a portfolio go on meanwhile, unless there is a work limit."""
        if self._is_loaded():
            return
        run, note = self.run, f"{self.what} was still being compiled"
        run.notes.append(note)
        try:
            while not self._is_loaded():
                run.poll_the_time()
                run.set_aside(run.account.rest())
        finally:
            if run.seconds_left:
                run.notes.remove(note)

    def _is_under_way(self) -> bool:
        """Any thread counts, since it holds Numba's one lock."""
        child = _children.get(self.wanted)
        return bool(child and child.poll() is None) or not all(own.done() for own in _threads.values())

    def _begin(self, missing: list[tuple[Any, Any]], in_child: bool) -> None:
        if in_child:
            with suppress(OSError, ValueError):
                _children[self.wanted] = _start_child(missing)
                self.run.when_stopped[self.wanted] = self._end_child
                return
        _threads[self.wanted] = started(lambda: _compile(missing))

    def _end_child(self) -> None:
        if child := _children.pop(self.wanted, None):
            child.kill()
            child.wait()


@contextmanager
def _guarded() -> Iterator[None]:
    if reason := gate.trouble():
        raise gate.Unavailable(reason)
    try:
        yield
    except Exception as error:
        raise gate.give_up(error) from None


def _compile(calls: list[tuple[Any, Any]]) -> None:
    """Or load, if it is in the cache."""
    for function, types in calls:
        function.compile(types)


def _type_of(value: Any) -> Any:
    from numba import typeof

    if isinstance(value, np.ndarray) and value.dtype.names:
        return _type_of_records(value.dtype)
    return typeof(value)


@cache
def _type_of_records(kind: np.dtype) -> Any:
    """Numba takes longer over this than a small search takes."""
    from numba import typeof

    return typeof(np.empty(0, kind))


def _start_child(calls: list[tuple[Any, Any]]) -> subprocess.Popen[bytes]:
    with tempfile.TemporaryFile() as order:
        pickle.dump([(function.__module__, function.__name__, types) for function, types in calls], order)
        order.seek(0)
        return subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import fill_cache; fill_cache()"],
            stdin=order,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )


def fill_cache() -> None:
    """The other process."""
    from .cache import folder_of

    gate.trouble()  # which teaches Numba our types
    for module, name, types in pickle.load(sys.stdin.buffer):
        function = getattr(importlib.import_module(module), name)
        with (folder_of(function) / f"{name}.lock").open("w") as lock:
            with suppress(ImportError, OSError):  # so that runs in a row wait for one compiler
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX)
            function.compile(types)
