"""Numba settings for the hot loops."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar

from numba import njit

from .compile_cache import with_cache
from .compile_once import for_linking

Function = TypeVar("Function", bound=Callable[..., Any])
# The loops allocate nothing, so reference counting (`_nrt`) is switched off; it would halve their speed.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call. It is kept too, in case the rest is cut short."""
    # Unless `forceinline` is given, Numba takes it from the caller.
    return with_cache(for_linking(function, forceinline=False, **_OPTIONS))


def inlined(function: Function) -> Function:
    return for_linking(function, forceinline=True, **_OPTIONS)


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
