"""The three kinds of method: ours, a user's function, and a folder of plans. Each yields a checked outcome."""

import hashlib
import os
import sys
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from ..check import first_of, judge
from ..core.isolation import Failure, end_workers, isolated
from ..core.machine import code_digest, hardware, versions
from ..core.settings import Settings
from ..dispatch.answer import METHODS
from ..errors import InputError, brief
from ..io.plan_file import read_plan
from ..plan import IndexedPlan
from . import worker
from .task import Task, file_name

Outcome = dict[str, Any]
MEASURES = ("cost", "flow", "edges", "r_v", "r_e", "full")


@dataclass(frozen=True)
class Method:
    name: str
    digest: str
    function: tuple[list[str], bytes | str] | None = None  # where to import from, and what
    folder: Path | None = None
    run_id: str = ""  # a long-lived cluster must import the function afresh for each run


def as_method(given: Any) -> Method:
    if isinstance(given, str) and given in METHODS:
        return Method(given, code_digest())
    if isinstance(given, str | os.PathLike) and os.path.isdir(given):
        return Method(f"{Path(given).resolve().name}/", "", folder=Path(given))
    source: tuple[list[str], bytes | str]
    if callable(given):
        import cloudpickle

        name = getattr(given, "__name__", type(given).__name__)
        source = [os.path.abspath(folder) for folder in sys.path], cloudpickle.dumps(given)
    elif isinstance(given, str) and ":" in given:
        name, (module, _, function) = given, given.rpartition(":")
        file = Path(module).absolute()
        source = (
            ([str(file.parent)], f"{file.stem}:{function}")
            if module.endswith(".py")
            else ([os.getcwd()], given)
        )
    else:
        raise InputError(
            f"method is {brief(given)}; give one of {', '.join(METHODS)}, module:function, or a folder of plans"
        )
    try:
        digest = isolated(worker.fingerprint, (source,), 0.0)
    except Failure as failure:
        raise InputError(f"method {name} cannot be loaded: {failure.args[1]}") from None
    finally:
        end_workers()  # the next fingerprint must not see this one's modules
    pickled = hashlib.sha256(source[1]).hexdigest() if isinstance(source[1], bytes) else ""
    return Method(
        f"{name} (own)" if name in METHODS else name, digest + pickled, source, run_id=os.urandom(8).hex()
    )


def outcome_of(
    task: Task,
    method: Method,
    settings: Settings,
    survives_errors: bool = False,
    spares_attempts: bool = False,
) -> Outcome:
    """Run one method on one task. Its plan is judged here, where the method's code never runs.

    Without a plan, our methods show their best attempt and claim nothing. `spares_attempts` takes that as no plan.
    """
    limit = settings.time_limit if settings.time_limit is not None else float("inf")
    try:
        if method.folder:
            found = _stored_plan(task, method.folder)
        elif method.function:
            keywords = {**task.question.keywords, "time_limit": settings.time_limit, "seed": settings.seed}
            patience = 1.1 * limit + 1
            found = isolated(
                worker.run_function,
                (method.function, task.question, keywords, patience),
                patience,
                method.run_id,
                survives_errors,
            )
        else:
            found = isolated(
                worker.run_builtin, (task.question, replace(settings, method=method.name)), 2 * limit
            )
    except Failure as failure:
        found = dict(zip(("status", "note"), failure.args))
    if found.get("plan") is not None:
        report = judge(task.question, IndexedPlan(found["plan"]))
        found.update({key: getattr(report, key) for key in MEASURES})
        if not report.admissible:
            if found.get("status") == "unknown" and spares_attempts:
                return {"status": "unknown", "seconds": found["seconds"], "note": found["note"]}
            found.update(status="rejected", objective=None, note=first_of(report.violations))
        elif "status" not in found:
            found.update(status="feasible", objective=report.flow if task.question.maximises else report.cost)
    return {**found, "hardware": hardware(), "versions": _versions()}


@cache
def _versions() -> str:
    return ", ".join(f"{name} {number}" for name, number in versions().items())


def _stored_plan(task: Task, folder: Path) -> Outcome:
    instance = task.question.instance
    stems = (task.name, f"{file_name(instance.name)}-{task.question.problem}", file_name(instance.name))
    for path in (folder / f"{stem}{suffix}" for stem in stems for suffix in (".csv", ".json")):
        if path.is_file():
            try:
                return {"plan": read_plan(path, instance)}
            except InputError as error:
                raise Failure("rejected", str(error)) from None
    raise Failure("missing", f"no {task.name}.csv or .json")
