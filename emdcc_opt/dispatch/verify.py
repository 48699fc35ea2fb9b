"""Solve with both engines, and hold each to what the other proved."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..core.clock import Clock
from ..core.limits import UNLIMITED_SECONDS
from ..core.question import Question
from ..core.run import PROMISE, SAME_VALUE
from ..core.settings import EXACT_METHODS, Settings
from ..core.twins import is_symmetric
from ..errors import InputError, SolverError
from ..result import PROVED, Result

ROUNDING = 1e-15
SHARE_OF_ROUNDS = 2 / 3  # of the model's time, where the tree can have the rest


def verified(question: Question, settings: Settings, answer: Callable[[Settings], Result]) -> Result:
    """The better of the two engines' results, with their verdicts in `stats["verify"]`."""
    if settings.method not in EXACT_METHODS:
        raise InputError(f"verify compares exact engines, so it does not go with method {settings.method}")
    method = "compact" if settings.method == "compact" else "milp"
    clock = Clock(replace(settings, method=method, verify=False))
    # The search is the quicker by far, so it comes first and leaves the model the rest of the time.
    searched = answer(replace(clock.share(1 / 2), method="search", solver="highs", solver_options={}))
    attempts = _ask_the_model(question, clock, answer)
    results = [*attempts, searched]
    for first, second in combinations(results, 2):
        if problem := disagreement(first, second):
            raise SolverError(f"{question.instance.name}: the engines disagree: {problem}")
    best, modelled = best_of(results), best_of(attempts)
    doubt = _doubt(modelled, searched)
    is_shortcut = not any(map(has_searched, results))
    by_rounds = modelled is attempts[0]
    if doubt:
        note = f"not verified: {doubt}"
    elif is_shortcut:
        note = "verified by the LP or by counting, so neither engine had to search"
    elif by_rounds:
        note = f"verified: {method} and {searched.method} agree, and neither used the other's rules for branching"
    else:
        note = (
            "verified in part: milp and search agree, but milp's rounds did not finish, "
            "and its tree counts cycles and confines images as the search does"
        )
    compared = ("status", "objective", "bound", "attained")
    outcomes = {r.method: {key: getattr(r, key) for key in compared} for r in (modelled, searched)}
    verdict = {"agree": not doubt or None, "independent": not doubt and not is_shortcut and by_rounds}
    return replace(
        best,
        attained=None if {True, False} <= {result.attained for result in results} else best.attained,
        message="; ".join(filter(None, [best.message, note])),
        seconds=sum(result.seconds for result in results),
        stats={**best.stats, "work": clock.work, "verify": verdict | outcomes},
    )


def _ask_the_model(question: Question, clock: Clock, answer: Callable[[Settings], Result]) -> list[Result]:
    """By rounds, which leave all branching to the MILP solver. If those do not finish, by our tree as well."""
    from ..milp.schedule import suits_tree

    if (
        clock.settings.method == "compact"
        or not suits_tree(question, clock.settings)
        or is_symmetric(question)
    ):
        return [answer(clock.share())]
    most = UNLIMITED_SECONDS if math.isinf(clock.limit) else math.inf
    by_rounds = answer(replace(clock.share(SHARE_OF_ROUNDS, most), allows_tree=False))
    is_finished = "stopped" not in by_rounds.stats
    return [by_rounds] if is_finished or not clock.remaining else [by_rounds, answer(clock.share())]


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
    return any(key in result.stats for key in ("nodes", "rounds", "bound_nodes")) or saved_nodes > 0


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
    value, other_value = one.objective or 0.0, other.objective or 0.0
    if (value - other_value if one.problem == "ccc" else other_value - value) > ROUNDING * value:
        return True
    masses = np.concatenate([one.instance.supply.mass, one.instance.demand.mass])
    return bool(((masses > 0) & (masses < SAME_VALUE * masses.max())).any())  # their gain is lost in rounding
