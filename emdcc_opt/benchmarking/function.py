"""A user's function, as another process can load it, with a digest that changes when the function does."""

import hashlib
import importlib
import inspect
import os
import pickle
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import InputError
from ..parallel.child import Send
from ..parallel.isolation import Failure, end_workers, isolated

INSTALLED = (*map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), str(Path(__file__).parents[1]))
MOST_GLOBAL_BYTES = 2**26

Globals = dict[tuple[str, str], bytes]  # pickled, by module and name

_loaded: dict[str, Any] = {}  # in a worker, by owner


@dataclass(frozen=True)
class Function:
    folders: tuple[str, ...]  # to import from
    source: bytes | str  # a pickle, or module:function
    changed: Globals = field(default_factory=dict)  # what its caller has set in its modules
    digest: str = ""
    keywords: frozenset[str] = frozenset()  # that it declares
    takes_any: bool = False
    # Its processes serve it alone, and a long-lived cluster imports it afresh for each run.
    owner: str = field(default_factory=lambda: os.urandom(8).hex())

    def load(self) -> Any:
        """Only in a worker process."""
        if isinstance(self.source, bytes) or self.owner not in _loaded:
            sys.path[:0] = [folder for folder in self.folders if folder not in sys.path]
            if isinstance(self.source, bytes):
                function = pickle.loads(self.source)
            else:
                module, _, name = self.source.rpartition(":")
                function = getattr(importlib.import_module(module), name)
            for (module, name), value in self.changed.items() if self.owner not in _loaded else ():
                setattr(importlib.import_module(module), name, pickle.loads(value))
            _loaded[self.owner] = function
        return _loaded[self.owner]


def function_from(given: Callable[..., Any] | str, what: str) -> Function:
    """`given` is the function itself, module:function or file.py:function. `what` names it in an error."""
    try:
        function, modules = isolated(_inspect, (_located(given, what),), 0.0, "inspecting")
        if callable(given) and (theirs := _globals_of(modules)):
            function = isolated(_with_changes, (function, theirs), 0.0, "inspecting")
    except Failure as failure:
        raise InputError(f"{what} cannot be loaded: {failure.args[1]}") from None
    finally:
        end_workers()  # the next digest must not see this one's modules
    return function


def is_users_file(path: str) -> bool:
    return not path.startswith(INSTALLED)


def digest_of_modules(function: Any) -> str:
    """Of the function's module, and of the user's other modules that this process has imported."""
    files = {file for _, file in _users_modules()}
    files.add(getattr(inspect.getmodule(function), "__file__", None) or __file__)
    return hashlib.sha256(
        b"".join(Path(file).read_bytes() for file in sorted(files) if os.path.isfile(file))
    ).hexdigest()


def _located(given: Callable[..., Any] | str, what: str) -> Function:
    if isinstance(given, str):
        module, _, name = given.rpartition(":")
        file = Path(module).absolute()
        if module.endswith(".py"):
            return Function((str(file.parent),), f"{file.stem}:{name}")
        return Function((os.getcwd(),), given)
    import cloudpickle

    try:
        return Function(tuple(map(os.path.abspath, sys.path)), cloudpickle.dumps(given))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"{what} cannot go to another process ({error}); put it in a module") from None


def _inspect(send: Send, function: Function) -> tuple[Function, list[str]]:
    loaded = function.load()
    if not callable(loaded):
        raise TypeError("it is not a function")
    parameters = inspect.signature(loaded).parameters
    pickled = hashlib.sha256(function.source).hexdigest() if isinstance(function.source, bytes) else ""
    known = replace(
        function,
        digest=digest_of_modules(loaded) + pickled,
        keywords=frozenset(parameters),
        takes_any=any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()),
    )
    return known, [name for name, _ in _users_modules()]


def _users_modules() -> Iterator[tuple[str, str]]:
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if hasattr(module, "__dict__") else None
        if isinstance(file, str) and is_users_file(file):
            yield name, file


def _globals_of(modules: list[str]) -> Globals:
    """Without modules, and without the functions and classes that have their own names."""
    import cloudpickle

    found = {}
    for module in modules:
        for name, value in list(vars(sys.modules[module]).items()) if module in sys.modules else ():
            if (
                name.startswith("__")
                or isinstance(value, ModuleType)
                or getattr(value, "__name__", None) == name
            ):
                continue
            with suppress(Exception):  # such as an open file
                if len(pickled := cloudpickle.dumps(value)) <= MOST_GLOBAL_BYTES:
                    found[module, name] = pickled
    return found


def _with_changes(send: Send, function: Function, theirs: Globals) -> Function:
    """Keep those of the caller's globals that a fresh import does not give."""
    import cloudpickle

    fresh, changed, digest = _globals_of(sorted({module for module, _ in theirs})), {}, hashlib.sha256()
    for place, pickled in sorted(theirs.items()):
        with suppress(Exception):
            # Both are pickled here once more, since the order of a set differs between processes.
            ours = cloudpickle.dumps(pickle.loads(fresh[place])) if place in fresh else None
            value = pickle.loads(pickled)
            if (again := cloudpickle.dumps(value)) != ours and not _is_same_set(value, ours):
                changed[place] = pickled
                digest.update(repr(place).encode() + again)
    return replace(function, changed=changed, digest=function.digest + digest.hexdigest() * bool(changed))


def _is_same_set(value: Any, pickled: bytes | None) -> bool:
    return isinstance(value, set | frozenset) and pickled is not None and value == pickle.loads(pickled)
