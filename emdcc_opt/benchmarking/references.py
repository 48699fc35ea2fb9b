"""What a method is measured against: a proved optimum, or the interval from the best known plan to the best bound."""

import hashlib

from ..core.machine import code_digest
from ..core.run import PROMISE
from ..core.settings import EXACT_METHODS
from ..result import PROVED
from .methods import Outcome
from .task import Known, Task

REFERENCE = "reference"  # the name of a row of `exact` that has a time limit of its own


def reference_key(task: Task) -> str:
    """One for each question, whatever the methods, the seed and the time limit."""
    return hashlib.sha256(f"{REFERENCE} {task.digest} {code_digest()}".encode()).hexdigest()


def still_serves(stored: Outcome | None, seconds: float) -> bool:
    """Is a stored reference proved, or did it get as much time as it would now?"""
    if stored is None or stored["status"] in ("crashed", "timeout"):
        return False
    return stored["status"] in PROVED or stored["time_limit"] >= seconds


def reference_of(task: Task, outcomes: dict[str, Outcome]) -> Known:
    stored, sign = task.known or Known(), task.question.sign
    if stored.status in PROVED:
        return stored
    for name, found in outcomes.items():
        if name in (*EXACT_METHODS, REFERENCE) and found["status"] in PROVED:
            objective = found["objective"]
            return Known(
                found["status"], objective, objective, found["plan"], tuple(found.get("assumes", ()))
            )
    sources = [vars(stored), *outcomes.values()]
    bounds = [found["bound"] for found in sources if found.get("bound") is not None]
    tightest = max(bounds, key=lambda bound: sign * bound, default=None)
    planned = [
        found
        for found in sources
        if found.get("objective") is not None and not beats(task, found["objective"], tightest)
    ]
    best = min(planned, key=lambda found: sign * found["objective"], default={})
    assumes = tuple(name for found in sources for name in found.get("assumes", ()))
    return Known("open", best.get("objective"), tightest, best.get("plan"), assumes)


def beats(task: Task, objective: float, bound: float | None) -> bool:
    return bound is not None and task.question.sign * (bound - objective) > PROMISE * objective
