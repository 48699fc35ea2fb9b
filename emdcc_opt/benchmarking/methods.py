"""The four kinds of method, from the words that name them: ours, a function, a program, and a folder of plans."""

import ast
import hashlib
import os
import re
import shlex
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from ..core.machine import code_digest
from ..core.question import QUESTION_KEYS
from ..core.settings import Settings
from ..dispatch.answer import METHODS
from ..errors import InputError, brief, located
from .function import Function, function_from

COMMAND = "command:"
WITHOUT_SEED = ("greedy", "ptas")
OUR_KEYWORDS = ("epsilon", "solver", "threads")
GIVEN_TO_FUNCTIONS = (*QUESTION_KEYS, "time_limit", "seed", "report")
MOST_METHODS = 200
_CALL = re.compile(r"(?P<what>[^=\[]*:\w+|\w+)\s*(\[(?P<keywords>.*)\])?", re.DOTALL)
_WORDS = {"true": True, "false": False, "null": None, "none": None, "inf": float("inf")}


@dataclass(frozen=True)
class Method:
    """Exactly one of `builtin`, `function`, `command` and `folder` is set."""

    name: str  # in tables and figures
    identity: str  # with `digest`, what its stored rows go by
    digest: str = ""
    keywords: dict[str, Any] = field(default_factory=dict)
    builtin: str | None = None
    function: Function | None = None
    command: tuple[str, ...] = ()
    folder: Path | None = None
    working_folder: str = field(default_factory=os.getcwd)

    @property
    def takes_seed(self) -> bool:
        return self.builtin not in WITHOUT_SEED and not self.folder


def methods_from(given: Any) -> list[Method]:
    """One method, a list, or a dict by name. A list of values for a keyword makes a method for each."""
    named: list[tuple[str | None, Any]]
    if isinstance(given, Mapping):
        named = [(str(name), each) for name, each in given.items()]
    else:
        named = [_name_and_rest(each) for each in (given if isinstance(given, list | tuple) else [given])]
    methods = [method for name, each in named for method in _expanded(name, each)]
    names = [method.name for method in methods]
    if repeated := [name for k, name in enumerate(names) if name in names[:k]]:
        raise InputError(f"two methods are named {repeated[0]}; put NAME= before one, or drop it")
    return methods


def as_method(given: Any) -> Method:
    """One that can answer any instance."""
    method, *others = methods_from(given if isinstance(given, Mapping) else [given])
    if others:
        raise InputError(f"method {brief(given)} stands for several; give one value for each keyword")
    if method.folder:
        raise InputError(
            f"method {brief(given)} is a folder of plans, which cannot answer new instances; give a function"
        )
    return method


def _name_and_rest(given: Any) -> tuple[str | None, Any]:
    if not isinstance(given, str) or _is_method(given):
        return None, given
    for sign in re.finditer("=", given):
        name, rest = given[: sign.start()].strip(), given[sign.end() :].strip()
        if name and _is_method(rest):
            return name, rest
    return None, given


def _is_method(word: str) -> bool:
    if word.startswith(COMMAND) or os.path.exists(word) or os.path.isfile(word.partition(".py:")[0] + ".py"):
        return True
    call = _CALL.fullmatch(word)
    return bool(call and (":" in call["what"] or call["what"] in METHODS))


def _expanded(name: str | None, given: Any) -> list[Method]:
    what, grid = _what_and_keywords(given)
    plain = _plain_method(what)
    varied = [key for key, values in grid.items() if len(values) > 1]
    methods = []
    for values in product(*grid.values()):
        keywords = dict(zip(grid, values))
        with located(f"method {plain.name}"):
            _require_known(plain, keywords)
        shown = (
            name + _in_brackets({key: keywords[key] for key in varied})
            if name
            else plain.name + _in_brackets(keywords)
        )
        identity = plain.identity + repr(sorted(keywords.items())) * bool(keywords)
        methods.append(replace(plain, name=shown, identity=identity, keywords=keywords))
        if len(methods) > MOST_METHODS:
            raise InputError(f"method {plain.name} has over {MOST_METHODS} settings; give fewer values")
    return methods


def _in_brackets(keywords: Mapping[str, Any]) -> str:
    return "[" + ",".join(f"{key}={value}" for key, value in keywords.items()) + "]" if keywords else ""


def _what_and_keywords(given: Any) -> tuple[Any, dict[str, list[Any]]]:
    """Each keyword with its values."""
    if not isinstance(given, str) or given.startswith(COMMAND) or os.path.isdir(given):
        return given, {}
    opening = given.find("[", given.find(".py:") + 1)
    if opening < 0:
        return given, {}
    what, inside = given[:opening].strip(), given[opening:].strip()
    try:
        call = ast.parse(f"f({inside[1:-1]})", mode="eval").body
        if (
            not inside.endswith("]")
            or not isinstance(call, ast.Call)
            or call.args
            or not isinstance(call.func, ast.Name)
        ):
            raise ValueError
        grid = {}
        for keyword in call.keywords:
            values = keyword.value.elts if isinstance(keyword.value, ast.List) else [keyword.value]
            if not values or keyword.arg is None or keyword.arg in grid:
                raise ValueError
            grid[keyword.arg] = list(map(_value_of, values))
    except (SyntaxError, ValueError, TypeError, RecursionError):
        raise InputError(
            f"method {brief(given)}: its keywords cannot be read; write them as {what}[alpha=0.1,rounds=[10,50]]"
        ) from None
    return what, grid


def _value_of(node: ast.expr) -> Any:
    """A bare word is a text, since a shell takes quotes away."""
    return _WORDS.get(node.id.lower(), node.id) if isinstance(node, ast.Name) else ast.literal_eval(node)


def _require_known(method: Method, keywords: Mapping[str, Any]) -> None:
    function = method.function
    known = sorted(function.keywords - {*GIVEN_TO_FUNCTIONS, "instance"}) if function else OUR_KEYWORDS
    for key in keywords:
        if key in GIVEN_TO_FUNCTIONS:
            raise InputError(f"{key} is the same for all methods; give it as a flag")
        if key not in known and not (function and function.takes_any):
            raise InputError(f"has no keyword {key}; it takes {', '.join(known) or 'none of its own'}")
    if method.builtin:
        Settings(method.builtin, **keywords)


def _plain_method(given: Any) -> Method:
    if isinstance(given, str) and given in METHODS:
        return Method(given, given, code_digest(), builtin=given)
    if isinstance(given, str | os.PathLike) and os.path.isdir(given):
        name = f"{Path(given).resolve().name}/"
        return Method(name, name, folder=Path(given))
    if isinstance(given, str) and given.startswith(COMMAND):
        return _program(given)
    if not callable(given) and not (isinstance(given, str) and ":" in given):
        raise InputError(
            f"method is {brief(given)}; give one of {', '.join(METHODS)}, module:function, command:PROGRAM, or a folder of plans"
        )
    name = given if isinstance(given, str) else _name_of(given)
    function = function_from(given, f"method {name}")
    name = f"{name} (own)" if name in METHODS else name
    return Method(name, name, function.digest, function=function)


def _name_of(function: Any) -> str:
    if isinstance(function, partial):
        return _name_of(function.func) + _in_brackets(
            {key: brief(value) for key, value in function.keywords.items()}
        )
    return getattr(function, "__name__", type(function).__name__)


def _program(given: str) -> Method:
    """Its digest covers each file that a word of the command names."""
    try:
        words = shlex.split(given.removeprefix(COMMAND))
    except ValueError as error:
        raise InputError(f"method {brief(given)}: {str(error).lower()}; mend the quotes") from None
    if not words or not (program := shutil.which(words[0])):
        raise InputError(
            f"method {brief(given)}: there is no such program; give one that can be run, such as ./solver"
        )
    if not any("{question}" in word for word in words):
        raise InputError(
            f"method {brief(given)}: the program gets no question; add {{question}} for its file"
        )
    digest = hashlib.sha256()
    for path in filter(os.path.isfile, [program, *(word.rpartition("=")[2] for word in words[1:])]):
        with open(path, "rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    name = " ".join(word for word in words if not re.fullmatch(r"\{\w+\}", word))
    return Method(name, shlex.join(words), digest.hexdigest(), command=(os.path.abspath(program), *words[1:]))
