"""Run one method on one task. Its plans are judged here, where the method's code never runs."""

import hashlib
import json
import math
import os
import tempfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ..check import judge
from ..core.machine import hardware, versions
from ..core.question import Question
from ..core.settings import EXACT_METHODS, Settings
from ..dispatch.conclude import parameters_of
from ..errors import InputError
from ..io.plan_file import read_rows
from ..parallel.isolation import Failure, isolated
from ..plan import IndexedPlan, Plan
from ..result import Result
from ..values.documents import json_numbers
from . import worker
from .methods import Method
from .submissions import Submissions, as_submission, thinned
from .task import Task, file_name

Outcome = dict[str, Any]
LOADING_SHARE = 0.01  # a call that spent more of its time on imports or compiling only warmed up
MOST_CALLS = 6
KILLING_SECONDS = 0.2  # after the grace, so that `report` can end a function first

_modules: defaultdict[str, dict[str, None]] = defaultdict(dict)  # that each owner's calls have imported
_never_warm: set[str] = set()  # the methods that load something in every call


def grace_for(limit: float) -> float:
    return 1.1 * limit + 1


def outcome_of(
    task: Task,
    method: Method,
    settings: Settings,
    survives_errors: bool = False,
    spares_attempts: bool = False,
) -> Outcome:
    """Without a plan, our methods show their best attempt and claim nothing. `spares_attempts` takes that as no plan."""
    if method.folder:
        return {**_from_folder(task, method.folder), **_machine()}
    for _ in range(MOST_CALLS):
        call = _Call(task, method, settings, survives_errors)
        if not call.only_warmed_up or method.identity + method.digest in _never_warm:
            break
    else:
        _never_warm.add(method.identity + method.digest)
    found = call.outcome()
    if spares_attempts and call.returned.get("status") == "unknown" and found["status"] == "rejected":
        found = {"status": "unknown", "seconds": found["seconds"], "note": call.returned["note"]}
    return {**found, **_machine()}


def is_outdated(outcome: Outcome, method: Method) -> bool:
    """Has a module changed that the function imported only while it ran, or has one been missing?"""
    is_missing = (outcome.get("note") or "").startswith(("ModuleNotFoundError", "ImportError"))
    files = outcome.get("files", {}).items()
    return is_missing or any(_digest_of(Path(_home_of(method), name)) != digest for name, digest in files)


def result_of(question: Question, method: str, outcome: Outcome) -> Result:
    """An outcome's plan, with the checker's report. It claims no bound."""
    rows, value = outcome.get("plan"), outcome.get("objective")
    positive = [row for row in rows or () if 0 < row[2] < math.inf]
    return Result(
        question.instance,
        question.problem,
        method,
        parameters_of(question, Settings()),
        "unknown" if value is None else "feasible",
        objective=value,
        plan=None if rows is None else Plan(*zip(*positive)),
        check=None if rows is None else judge(question, IndexedPlan(rows)),
        message=outcome.get("note"),
        seconds=outcome.get("seconds") or 0.0,
        settings=outcome.get("settings", {}),
    )


class _Call:
    def __init__(self, task: Task, method: Method, settings: Settings, survives_errors: bool) -> None:
        self.task, self.method, self.survives_errors = task, method, survives_errors
        self.submissions, self.loading_seconds = Submissions(task), 0.0
        self.files: dict[str, int] = {}
        self.has_started = self.has_new_modules = False
        self.returned: dict[str, Any] = {}
        self.failure: Failure | None = None
        own = method.function or (task.variant.function if task.variant and method.builtin else None)
        self.owner = own.owner if own else method.digest * bool(method.command)
        self.grace = grace_for(math.inf if settings.time_limit is None else settings.time_limit)
        try:
            self.returned = self._run(settings)
        except Failure as failure:
            self.failure = failure

    @property
    def only_warmed_up(self) -> bool:
        if self.failure:  # its process is gone, and a new one starts with nothing but the modules
            return self.failure.args[0] == "timeout" and self.has_new_modules
        return self.loading_seconds > LOADING_SHARE * self.returned["seconds"]

    def _run(self, settings: Settings) -> dict[str, Any]:
        method, question, modules = self.method, self.task.question, list(_modules[self.owner])
        if method.builtin:
            own = replace(settings, method=method.builtin, **method.keywords)
            return self._isolated(worker.run_builtin, modules, self.task, own)
        keywords = {**question.keywords, "time_limit": settings.time_limit, "seed": settings.seed}
        if method.function:
            keywords |= method.keywords
            return self._isolated(
                worker.run_function, modules, method.function, question, keywords, self.grace
            )
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "question.json")
            file.write_text(json.dumps(question_as_json(question)))
            limit = math.inf if settings.time_limit is None else settings.time_limit
            command = list(method.command)
            for name, value in (("seed", settings.seed), ("time_limit", f"{limit:.12g}"), ("question", file)):
                command = [word.replace(f"{{{name}}}", str(value)) for word in command]
            return self._isolated(worker.run_program, command, method.working_folder, question)

    def _isolated(self, job: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
        patience = self.grace + KILLING_SECONDS
        return isolated(job, arguments, patience, self.owner, self.survives_errors, self._listen)

    def _listen(self, kind: str, value: Any) -> None:
        if kind == "started":
            self.has_started = True
        elif kind == "plan" and value[0] <= self.grace + self.loading_seconds:
            self.submissions.add(*value)
        elif kind == "resumed" and self.has_started:
            self.loading_seconds += value
        elif kind == "module" and value not in _modules[self.owner]:
            _modules[self.owner][value], self.has_new_modules = None, self.has_started
        elif kind == "file":
            self.files[value[0]] = value[1]

    def outcome(self) -> Outcome:
        found = self._of_builtin() if self.method.builtin and not self.failure else self._of_submissions()
        if self.only_warmed_up and not self.failure:
            loading = f"its time includes {self.loading_seconds:.2g} s of imports or compiling"
            found["note"] = "; ".join(filter(None, [found["note"], loading]))
        if self.method.function and self.files:
            home = _home_of(self.method)
            found["files"] = {
                os.path.relpath(file, home): _digest_of(Path(file), changed)
                for file, changed in self.files.items()
            }
        return found

    def _of_submissions(self) -> Outcome:
        found, failure = {**self.submissions.outcome(), "seconds": self.returned.get("seconds")}, self.failure
        if self.returned.get("has_overrun") or (failure and failure.args[0] == "timeout"):
            failure, found["seconds"] = Failure("timeout", f"killed after {self.grace:.3g} s"), self.grace
        if not failure:
            return found
        ending, note = failure.args
        if found["status"] == "feasible":
            notes = filter(None, [note, "its best plan until then counts", found["note"]])
            return {**found, "ending": ending, "note": "; ".join(notes)}
        return {"status": ending, "note": note + f"; {found['note']}" * (found["status"] == "rejected")}

    def _of_builtin(self) -> Outcome:
        """Under a variant a heuristic of ours answers the plain question, so nothing counts but its plan."""
        found, is_plain = dict(self.returned), not self.task.variant
        if not is_plain and self.method.builtin not in EXACT_METHODS:
            found = {
                "status": "unknown",
                "plan": found["plan"],
                "seconds": found["seconds"],
                "note": found["note"],
            }
        if found["plan"] is None:
            return found
        self.submissions.add(
            found["seconds"], as_submission(IndexedPlan(found["plan"]), self.task.question.instance)
        )
        judged = self.submissions.outcome()
        if judged["status"] == "rejected" or found["status"] == "unknown":
            return {**found, **judged}
        history = _improvements([*found["history"], [found["seconds"], found["objective"]]], self.task.sign)
        return {**judged, **found, "history": thinned(history)}


def _improvements(points: list[list[float]], sign: float) -> list[list[float]]:
    kept = points[:1]
    for seconds, value in points:
        if sign * (value - kept[-1][1]) < 0:
            kept.append([seconds, value])
    return kept


def question_as_json(question: Question) -> dict[str, Any]:
    """An instance file with nothing left to compute or to look up."""
    cost = [json_numbers(row) for row in question.cost]
    return {**question.instance.to_dict(), "cost": cost, **question.keywords}


def _home_of(method: Method) -> str:
    """Files are stored relative to it, so that a project can move."""
    function = method.function
    return function.folders[0] if function and isinstance(function.source, str) else method.working_folder


def _digest_of(file: Path, changed: int | None = None) -> str:
    """Given when it last changed as it was imported, a file that has changed since matches nothing."""
    try:
        is_as_imported = changed in (None, file.stat().st_mtime_ns)
        return hashlib.sha256(file.read_bytes()).hexdigest() if is_as_imported else "changed"
    except OSError:
        return "gone"


@cache
def _machine() -> dict[str, str]:
    return {
        "hardware": hardware(),
        "versions": ", ".join(f"{name} {number}" for name, number in versions().items()),
    }


def _from_folder(task: Task, folder: Path) -> Outcome:
    instance, submissions = task.question.instance, Submissions(task)
    stems = (task.name, f"{file_name(instance.name)}-{task.question.problem}", file_name(instance.name))
    for path in (folder / f"{stem}{suffix}" for stem in stems for suffix in (".csv", ".json")):
        if path.is_file():
            try:
                submissions.add(0.0, as_submission(read_rows(path, instance), instance))
            except InputError as error:
                submissions.add(0.0, str(error))
            return {**submissions.outcome(), "history": None}
    return {"status": "missing", "note": f"no {task.name}.csv or .json"}
