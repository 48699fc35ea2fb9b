"""Solve with both engines, and hold each to what the other proved."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.clock import Clock
from ..core.question import Question
from ..core.run import PROMISE, SAME_VALUE
from ..core.settings import EXACT_METHODS, Settings
from ..errors import InputError, SolverError
from ..result import PROVED, Result

ROUNDING = 1e-15


def verified(question: Question, settings: Settings, answer: Callable[[Settings], Result]) -> Result:
    """The better of the two engines' results, with their verdicts in `stats["verify"]`."""
    if settings.method not in EXACT_METHODS:
        raise InputError(f"verify compares exact engines, so it does not go with method {settings.method}")
    model = "compact" if settings.method == "compact" else "milp"
    clock = Clock(replace(settings, verify=False))
    # The search is the quicker by far, so it comes first and leaves the model the rest of the time.
    searched = answer(replace(clock.share(1 / 2), method="search", solver="highs", solver_options={}))
    results = [answer(replace(clock.share(), method=model)), searched]
    if problem := disagreement(*results):
        raise SolverError(f"{question.instance.name}: the engines disagree: {problem}")
    best = best_of(results)
    doubt = _doubt(*results)
    if doubt:
        note = f"not verified: {doubt}"
    elif question.problem != "emd" and not any(map(has_searched, results)):
        note = "verified by the LP or by counting, so neither engine had to search"
    else:
        note = f"verified: {results[0].method} and {results[1].method} agree"
    compared = ("status", "objective", "bound", "attained")
    outcomes = {r.method: {key: getattr(r, key) for key in compared} for r in results}
    return replace(
        best,
        attained=None if {True, False} <= {result.attained for result in results} else best.attained,
        message="; ".join(filter(None, [best.message, note])),
        seconds=sum(result.seconds for result in results),
        stats={**best.stats, "verify": {"agree": not doubt or None, **outcomes}},
    )


def best_of(results: list[Result]) -> Result:
    """A proof before none, then a decided attainment, then the better plan."""
    sign = -1 if results[0].problem == "ccc" else 1
    return min(
        results,
        key=lambda r: (
            r.status not in PROVED,
            r.attained is None,
            r.objective is None,
            sign * (r.objective or 0),
        ),
    )


def _doubt(model: Result, search: Result) -> str | None:
    """Why two results that do not contradict each other still fall short of two proofs of one answer."""
    if not (model.status in PROVED and search.status in PROVED):
        return "the engines are consistent, but they did not both finish a proof"
    if search.method == "milp":
        return "the search cannot resolve this question, so there is only the model's proof"
    if model.attained == search.attained:
        return None
    if None in (model.attained, search.attained):
        return "the engines agree on the value, but only one decided whether it is attained"
    return "one engine attains its value, and the other approaches one that is better by a hair"


def has_searched(result: Result) -> bool:
    """Did an engine run, rather than a shortcut? An earlier run of the same checkpoint counts."""
    saved_nodes = result.stats.get("checkpoint", {}).get("nodes", 0)
    return "nodes" in result.stats or "rounds" in result.stats or saved_nodes > 0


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
        if one.bound is not None and sign * (one.bound - other.objective) > PROMISE * other.objective:
            return f"{one.method} proves the bound {one.bound:.9g}, but {other.method} reaches {other.objective:.9g}"
        if one.attained is False and other.attained and not _may_differ(one, other):
            return f"{one.method} says that the optimum is not attained, but {other.method} attains it"
    return None


def _may_differ(one: Result, other: Result) -> bool:
    """Can `one` be approaching a value a hair better than the one that `other` reaches?"""
    value, rival = one.objective or 0.0, other.objective or 0.0
    if (value - rival if one.problem == "ccc" else rival - value) > ROUNDING * value:
        return True
    masses = np.concatenate([one.instance.supply.mass, one.instance.demand.mass])
    return bool(((masses > 0) & (masses < SAME_VALUE * masses.max())).any())  # their gain is lost in rounding
