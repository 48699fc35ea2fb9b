"""Mark the hot loops for Numba. Where it cannot be used, they stay as they are."""

from collections.abc import Callable
from contextlib import suppress
from types import FunctionType
from typing import Any, TypeVar

from . import gate

Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"error_model": "numpy"}


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk."""
    return _marked(function, is_entry=True)


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call. It is kept too, in case the rest is cut short."""
    return _marked(function)


def inlined(function: Function) -> Function:
    """Compile a function into each of its callers."""
    return _marked(function, is_inlined=True)


def _marked(function: Any, is_entry: bool = False, is_inlined: bool = False) -> Any:
    if gate.trouble():
        return function
    from numba import njit

    from .cache import with_cache
    from .linking import for_linking

    try:
        if is_entry:
            return with_cache(njit(nogil=True, **OPTIONS)(function))
        # Unless `forceinline` is given, Numba takes it from the caller.
        dispatcher = for_linking(function, forceinline=is_inlined, **OPTIONS)
        return dispatcher if is_inlined else with_cache(dispatcher)
    except Exception as error:
        gate.give_up(error)
        return function


def with_fast_math(function: Function) -> Function:
    """Compile ordinary NumPy code. That needs only Numba's public interface, so any version will do."""
    try:
        from numba import njit

        compiled = njit(fastmath={"reassoc", "contract", "arcp", "nsz"}, error_model="numpy")(function)
    except Exception as error:
        gate.give_up(error)
        return function
    with suppress(Exception):  # such as nowhere to write
        compiled.enable_caching()
    return compiled


def interpreted(function: Any, copies: dict[int, dict[str, Any]] | None = None) -> Any:
    """The same function, and all that it calls, as plain Python."""
    copies = {} if copies is None else copies
    source = getattr(function, "py_func", function)
    scope = copies.get(id(source.__globals__))
    if scope is None:
        scope = copies[id(source.__globals__)] = dict(source.__globals__)
        for name, value in source.__globals__.items():
            if hasattr(value, "py_func"):
                scope[name] = interpreted(value, copies)
    return FunctionType(source.__code__, scope)
