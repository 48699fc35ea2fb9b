"""Numba settings for the hot loops, and a notice when they have to be compiled."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any, TypeVar

from numba import njit
from numba.core import event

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
    """Compile a function that Python calls, and keep the result on disk.

    Numba checks only this function's own file for changes: after editing one that it calls, delete the
    `*.nbi` files in `__pycache__`.
    """
    try:
        return njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # nowhere to write a cache
        return njit(nogil=True, **_OPTIONS)(function)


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

    def on_start(self, _: Any) -> None:
        if not self.given:
            self.given = True
            log.warning(
                "compiling %s; this happens once, and does not count toward the time limit", self.what
            )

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
