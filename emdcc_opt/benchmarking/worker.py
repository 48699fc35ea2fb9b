"""The jobs that run in a process of their own, so that a method's crash or hang costs only one row."""

import faulthandler
import hashlib
import importlib
import inspect
import os
import pickle
import sys
import sysconfig
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.any_plan import as_plan
from ..core.child import Send
from ..core.limits import TINY_PAIRS
from ..core.question import Question
from ..core.settings import Settings
from ..dispatch.answer import answer
from ..dispatch.choice import is_search_ready
from ..errors import InputError
from ..result import Result

WARM_UP_SECONDS = 0.3

_warm: set[tuple[str, str]] = set()


def run_builtin(send: Send, question: Question, settings: Settings) -> dict[str, Any]:
    settings = replace(settings, compile_first=True)
    if (settings.method, question.problem) not in _warm:  # imports are not the method's time
        _warm.add((settings.method, question.problem))
        answer(question, replace(settings, time_limit=WARM_UP_SECONDS))
    if settings.method == "repair" and question.pairs <= TINY_PAIRS:  # only some of these need the model
        for module in ("..milp.engine", "..milp.solvers.highs"):
            importlib.import_module(module, __package__)
    result = answer(question, settings)
    fields = {key: getattr(result, key) for key in ("status", "objective", "bound", "attained", "assumes")}
    return {
        **fields,
        "plan": result.plan and list(result.plan),
        "seconds": result.seconds,
        "note": result.message,
    }


def prove_quickly(send: Send, question: Question, seconds: float) -> Result:
    """For many tiny questions, on which the search is ten times as quick as the model once it is loaded."""
    method = "search" if is_search_ready(question) else "exact"
    return answer(question, Settings(method, time_limit=seconds))


def run_function(
    send: Send, source: Any, question: Question, keywords: dict[str, Any], patience: float
) -> dict[str, Any]:
    import random

    import numpy as np

    function = _load(source)
    parameters = inspect.signature(function).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    random.seed(keywords["seed"])
    np.random.seed(keywords["seed"] % 2**32)
    send("started", None)
    if patience < 1e6:  # ends a hang even if the caller is gone and the interpreter is locked
        faulthandler.dump_traceback_later(patience + 5, exit=True)
    started = time.perf_counter()
    try:
        plan = function(
            question.instance,
            **{key: value for key, value in keywords.items() if takes_all or key in parameters},
        )
    finally:
        faulthandler.cancel_dump_traceback_later()
    seconds = time.perf_counter() - started
    if getattr(plan, "plan", plan) is None:
        return {"status": "unknown", "seconds": seconds, "note": "returned no plan"}
    try:
        return {
            "plan": list(as_plan(plan, question.instance)),
            "seconds": seconds,
        }
    except InputError as error:
        return {"status": "rejected", "seconds": seconds, "note": str(error)}


def fingerprint(send: Send, source: Any) -> str:
    """A digest of the function's module, and of the user's other modules that loading it brings in."""
    function = _load(source)
    if not callable(function):
        raise TypeError("it is not a function")
    installed = (
        *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
        str(Path(__file__).parents[1]),
    )
    files = {
        vars(module).get("__file__") for module in list(sys.modules.values()) if hasattr(module, "__dict__")
    }
    own = {file for file in files if isinstance(file, str) and not file.startswith(installed)}
    own.add(getattr(inspect.getmodule(function), "__file__", None) or __file__)
    return hashlib.sha256(
        b"".join(Path(file).read_bytes() for file in sorted(own) if os.path.isfile(file))
    ).hexdigest()


def _load(source: tuple[list[str], bytes | str]) -> Any:
    folders, what = source
    sys.path[:0] = [folder for folder in folders if folder not in sys.path]
    if isinstance(what, bytes):
        return pickle.loads(what)
    module, _, name = what.rpartition(":")
    return getattr(importlib.import_module(module), name)
