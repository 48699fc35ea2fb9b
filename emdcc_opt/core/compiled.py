"""Numba settings for the hot loops, and a notice when they have to be compiled."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any, TypeVar

from numba import njit
from numba.core import event

from .compile_cache import is_cached, with_cache
from .run import Run

Function = TypeVar("Function", bound=Callable[..., Any])
# The loops allocate nothing, so reference counting (`_nrt`) is switched off; it would halve their speed.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

log = logging.getLogger("emdcc_opt")


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    return njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk."""
    return with_cache(njit(nogil=True, **_OPTIONS)(function))


def interpreted(function: Any, copies: dict[int, dict[str, Any]] | None = None) -> Any:
    """The same function, and all that it calls, as plain Python: for jobs too small to wait for Numba."""
    copies = {} if copies is None else copies
    source = function.py_func
    scope = copies.get(id(source.__globals__))
    if scope is None:
        scope = copies[id(source.__globals__)] = dict(source.__globals__)
        scope.update(
            {name: interpreted(value, copies) for name, value in scope.items() if hasattr(value, "py_func")}
        )
    return FunctionType(source.__code__, scope)


class _Notice(event.Listener):
    def __init__(self, what: str) -> None:
        self.what, self.given = what, False

    def on_start(self, started: Any) -> None:
        if not self.given:
            self.given = True
            kept = (
                "the result is kept for later runs"
                if is_cached(started.data["dispatcher"])
                else "set NUMBA_CACHE_DIR to a writable folder to keep the result"
            )
            log.warning("compiling %s, which does not count toward the time limit; %s", self.what, kept)

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def compiling(run: Run, what: str) -> Iterator[None]:
    """Announce any compilation inside, and stop the run's clock for it."""
    notice, started = _Notice(what), time.perf_counter()
    with event.install_listener("numba:compile", notice):
        yield
    if notice.given:
        spent = time.perf_counter() - started
        run.deadline += spent
        run.stats["compile_seconds"] = run.stats.get("compile_seconds", 0.0) + spent
