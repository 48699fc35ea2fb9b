"""Solve with both engines, and hold each to what the other proved."""

from collections.abc import Callable
from dataclasses import replace

from .errors import InputError, SolverError
from .question import Question
from .result import PROVED, Result
from .settings import EXACT_METHODS, Settings

AGREEMENT = 1e-6


def verified(question: Question, settings: Settings, answer: Callable[[Settings], Result]) -> Result:
    """The better of the two engines' results, with their verdicts in `stats["verify"]`."""
    if settings.method not in EXACT_METHODS:
        raise InputError(f"verify compares exact engines, so it does not go with method {settings.method}")
    model = "compact" if settings.method == "compact" else "milp"
    results = [
        answer(replace(settings, method=model)),
        answer(replace(settings, method="search", solver="highs")),
    ]
    if problem := disagreement(*results):
        raise SolverError(f"{question.instance.name}: the engines disagree: {problem}")
    agree = all(result.status in PROVED for result in results)
    best = min(results, key=lambda r: (r.status not in PROVED, r.attained is None, r.gap is None, r.gap or 0))
    outcomes = {r.method: {"status": r.status, "objective": r.objective, "bound": r.bound} for r in results}
    if not agree:
        note = "not verified: the engines are consistent, but they did not both finish a proof"
    elif question.problem != "emd" and not any(map(has_searched, results)):
        note = "verified by the LP or by counting, so neither engine had to search"
    else:
        note = f"verified: {results[0].method} and {results[1].method} agree"
    return replace(
        best,
        message="; ".join(filter(None, [best.message, note])),
        seconds=sum(result.seconds for result in results),
        stats={**best.stats, "verify": {"agree": agree or None, **outcomes}},
    )


def has_searched(result: Result) -> bool:
    """Did an engine run, rather than a shortcut?"""
    return "nodes" in result.stats or "rounds" in result.stats


def disagreement(first: Result, second: Result) -> str | None:
    """How two results for one question contradict each other, if they do."""
    sign = -1 if first.problem == "ccc" else 1
    for one, other in ((first, second), (second, first)):
        if other.objective is None:
            continue
        if one.status == "infeasible":
            return (
                f"{one.method} says infeasible, but {other.method} has a plan of value {other.objective:.9g}"
            )
        if one.bound is not None and sign * (one.bound - other.objective) > AGREEMENT * other.objective:
            return f"{one.method} proves the bound {one.bound:.9g}, but {other.method} reaches {other.objective:.9g}"
    if {first.attained, second.attained} == {True, False}:
        value = first.objective or 0.0
        if abs(value - (second.objective or 0.0)) <= 1e-12 * value:
            return f"{first.method} says attained is {first.attained}, and {second.method} the opposite"
    return None
