"""Kept for users' copies of models/*.py from release 09c1651. Nothing of ours imports it."""

import os
from typing import Any

from ..core.question import Question
from ..errors import InputError
from ..io.library import read
from .static import caveats, log


def question_from_environment(problem: str) -> Question:
    """Read EMDCC_INSTANCE (default fig2), EMDCC_MAX_EDGES and EMDCC_BUDGET, and log the model's caveats."""

    def number(name: str, applies: bool) -> float | None:
        try:
            return float(os.environ[name]) if applies and os.environ.get(name) else None
        except ValueError:
            raise InputError(f"{name} is {os.environ[name]!r}; give a number") from None

    instance = read(os.environ.get("EMDCC_INSTANCE", "fig2"))
    limits = number("EMDCC_MAX_EDGES", problem != "emd"), number("EMDCC_BUDGET", problem == "ccc")
    question = Question.of(instance, problem, *limits)
    for caveat in caveats(question):
        log.warning("%s", caveat)
    return question


def describe_solution(model: Any) -> str:
    flows = {pair: flow.value for pair, flow in model.flow.items()}
    if None in flows.values():
        return "The solver found no solution."
    lines = [f"flow[{i}, {j}] = {flow:.9g}" for (i, j), flow in flows.items() if flow > 1e-9]
    return "\n".join([f"Objective: {model.objective():.9g}", *lines])
