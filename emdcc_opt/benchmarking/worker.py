"""The jobs that run in a process of their own, so that a method's crash or hang costs only one row.

Each sends "started" as its clock starts, and then each "plan" with its time. The caller judges those.
"""

import faulthandler
import json
import random
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.background import wait_for_all
from ..core.question import Question
from ..core.settings import EXACT_METHODS, Settings
from ..dispatch.answer import answer
from ..parallel.child import Send
from ..parallel.isolation import START_SECONDS
from ..plan import IndexedPlan
from ..portfolio.components.search import is_search_ready
from ..result import Result
from .function import Function
from .loading import loading_of
from .submissions import as_submission
from .task import Task
from .variant import solve_variant

WARM_UP_SECONDS, MOST_WARM_UPS = 0.3, 6
LAST_WORDS_BYTES = 2000

_warm: set[tuple[str, str]] = set()


class _TimeIsUp(BaseException):
    """It ends a function from within `report`, which spares its process."""


def run_builtin(send: Send, modules: list[str], task: Task, settings: Settings) -> dict[str, Any]:
    loading, settings = loading_of(send), replace(settings, compile_first=True)
    loading.prepare(modules)

    def solve(own: Settings) -> Result:
        if task.variant and own.method in EXACT_METHODS:
            return solve_variant(task.variant, task.question, own)
        return answer(task.question, own)

    # Short calls load most of what is needed, so that a long row seldom has to be run again.
    for _ in range(MOST_WARM_UPS * ((settings.method, task.question.problem) not in _warm)):
        before = loading.seconds
        solve(replace(settings, time_limit=WARM_UP_SECONDS))
        wait_for_all()
        if loading.seconds == before:
            break
    _warm.add((settings.method, task.question.problem))
    wait_for_all()  # nothing of an earlier row may share the core
    send("started", None)
    result = solve(settings)
    return {
        **{
            key: getattr(result, key)
            for key in ("status", "objective", "bound", "attained", "assumes", "seconds")
        },
        "plan": result.plan and list(result.plan),
        "note": result.message,
        "history": [
            [seconds, value] for seconds, value, _ in result.stats.get("history", ()) if value is not None
        ],
    }


def prove_quickly(send: Send, task: Task, seconds: float) -> Result:
    """For many tiny questions, on which the search is ten times as quick as the model once it is loaded."""
    if task.variant:
        return solve_variant(task.variant, task.question, Settings(time_limit=seconds))
    method = "search" if is_search_ready(task.question) else "exact"
    return answer(task.question, Settings(method, time_limit=seconds))


def run_function(
    send: Send,
    modules: list[str],
    function: Function,
    question: Question,
    keywords: dict[str, Any],
    patience: float,
) -> dict[str, Any]:
    call, loading = function.load(), loading_of(send)
    loading.prepare(modules)
    given = {key: value for key, value in keywords.items() if function.takes_any or key in function.keywords}
    random.seed(keywords["seed"])
    np.random.seed(keywords["seed"] % 2**32)
    loaded, reporting = loading.seconds, 0.0

    def report(plan: Any) -> None:
        nonlocal reporting
        if isinstance(plan, Iterable) and not isinstance(plan, Sized):  # its rows are made as they are read
            plan = list(plan)
        now = time.perf_counter()
        if now - started - (loading.seconds - loaded) > patience:
            raise _TimeIsUp
        if getattr(plan, "plan", plan) is not None:
            send("plan", (now - started - reporting, as_submission(plan, question.instance)))
        reporting += time.perf_counter() - now

    if "report" in function.keywords:
        given["report"] = report
    send("started", None)
    started, has_overrun = time.perf_counter(), False
    with _ended_if_orphaned(patience):
        try:
            report(call(question.instance, **given))
        except _TimeIsUp:
            has_overrun = True
    return {"seconds": time.perf_counter() - started - reporting, "has_overrun": has_overrun}


@contextmanager
def _ended_if_orphaned(patience: float) -> Iterator[None]:
    """This ends a hang even if the caller is gone and the interpreter is locked."""
    if patience < 1e6:
        faulthandler.dump_traceback_later(patience + START_SECONDS, exit=True)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


def run_program(send: Send, command: list[str], folder: str, question: Question) -> dict[str, Any]:
    """The program stays in this process's group, so the two are killed together."""
    with tempfile.TemporaryFile() as errors:
        send("started", None)
        started = time.perf_counter()
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=errors) as program:
            assert program.stdout
            for line in program.stdout:
                seconds = time.perf_counter() - started
                if (rows := _rows_in(line)) is not None:
                    send("plan", (seconds, as_submission(IndexedPlan(rows), question.instance)))
        seconds = time.perf_counter() - started
        errors.seek(max(0, errors.seek(0, 2) - LAST_WORDS_BYTES))
        last_words = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
    if program.returncode:
        raise ChildProcessError(
            f"it ended with status {program.returncode}" + f": {last_words}" * bool(last_words)
        )
    return {"seconds": seconds}


def _rows_in(line: bytes) -> list[Any] | None:
    """None for a line that is no plan."""
    try:
        rows = json.loads(line) if line.lstrip(b"\xef\xbb\xbf \t").startswith(b"[") else None
    except (ValueError, RecursionError):
        return None
    return rows if rows is not None and all(isinstance(row, list) for row in rows) else None
