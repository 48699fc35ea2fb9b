"""Hold every solver to enumeration on seeded tiny instances.

    python scripts/checks/cross_check.py [--count 2000] [--start 0] [--methods milp compact search exact]

Each case is also disguised: rescaled, or with its masses blurred so that they are no longer rational.
"""

import argparse
import random
import sys
from collections import Counter
from contextlib import AbstractContextManager, nullcontext
from itertools import combinations
from unittest.mock import patch

from enumeration import Case, true_answer

from emdcc_opt import Instance, Result, Side
from emdcc_opt.core.question import Question
from emdcc_opt.core.settings import EXACT_METHODS, Settings
from emdcc_opt.dispatch.answer import METHODS, answer
from emdcc_opt.milp import schedule

SHAPES = [(1, 1), (1, 4), (4, 1), (2, 3), (2, 4), (2, 5), *[(3, 3), (3, 4), (4, 3)] * 4]


def random_case(seed: int) -> Case:
    rng = random.Random(seed)
    n, m = rng.choice(SHAPES)

    def masses(size: int) -> list[int]:
        return [0 if rng.random() < 0.06 else rng.randint(1, 4) for _ in range(size)]

    def edges(size: int) -> list[tuple[int, int]]:
        order = rng.sample(range(size), size)
        tree = [(order[k], order[k - 1] if rng.random() < 0.7 else order[0]) for k in range(1, size)]
        extra = [pair for pair in combinations(range(size), 2) if rng.random() < 0.07]
        return [edge for edge in tree if rng.random() < 0.92] + extra

    supply, demand = masses(n), masses(m)
    if rng.random() < 0.5:
        lighter = supply if sum(supply) < sum(demand) else demand
        for _ in range(abs(sum(supply) - sum(demand))):
            lighter[rng.randrange(len(lighter))] += 1
    dearest, forbidden = rng.choice([1, 3, 9, 9]), rng.choice([0, 0, 0, 0.2])
    cost = [
        [None if rng.random() < forbidden else rng.randint(0, dearest) for _ in range(m)] for _ in range(n)
    ]
    problem = rng.choice(["cc"] * 10 + ["ccc"] * 9 + ["emd"])
    if problem == "emd":
        return Case(supply, demand, edges(n), edges(m), cost, problem)
    budgets = [None, 0, *(rng.randint(1, 2 * dearest + 2) for _ in range(6))]
    return Case(
        *(supply, demand, edges(n), edges(m), cost, problem),
        max_edges=rng.choice(
            [None, rng.randint(0, n * m), *(max(n, m) + rng.randint(-1, 3) for _ in range(4))]
        ),
        budget=rng.choice(budgets) if problem == "ccc" else None,
        connectivity=rng.choice(["pairwise", "full"]),
        min_flow=rng.choice([0, 0, 0, 0, 0, 1, 1, 2]),
        ties=rng.choice(["exact", "exact", "exact", "generic"]),
    )


def disguised(case: Case, seed: int) -> tuple[Question, float]:
    """The case as a question in other units, and the factor by which that multiplies its optimum."""
    rng = random.Random(-seed)
    mass_unit, cost_unit = (rng.choice([1, 1, 1, 1e-9, 1e12, 1 / 7, 3.141592653589793]) for _ in range(2))
    blur = 1e-14 if rng.random() < 0.25 and case.ties == "exact" and not case.min_flow else 0.0

    def side(masses: list[int], edges: list[tuple[int, int]]) -> Side:
        return Side([mass * mass_unit * (1 + blur * rng.uniform(-1, 1)) for mass in masses], edges)

    cost = [[None if price is None else price * cost_unit for price in row] for row in case.cost]
    instance = Instance(side(case.supply, case.supply_edges), side(case.demand, case.demand_edges), cost)
    budget = None if case.budget is None else case.budget * mass_unit * cost_unit
    least = case.min_flow * mass_unit
    question = Question.of(
        instance, case.problem, case.max_edges, budget, case.connectivity, least, case.ties
    )
    return question, mass_unit if case.problem == "ccc" else mass_unit * cost_unit


def tiny_models_in_the_tree(seed: int) -> AbstractContextManager[object]:
    """On two seeds in three. What enumeration can reach is otherwise left to the rounds."""
    return patch.object(schedule, "TINY_PAIRS", 0) if seed % 3 else nullcontext()


def disagreements(seed: int, methods: list[str]) -> list[str]:
    case = random_case(seed)
    truth = true_answer(case)
    question, factor = disguised(case, seed)
    expected = None if truth is None else (float(truth[0]) * factor, truth[1])
    found = []
    for method in methods:
        if case.problem == "emd" and method not in EXACT_METHODS:
            continue
        # On every other seed the engines get no shortcut and no warm start.
        warm_start = method == "exact" or seed % 2 == 0
        with tiny_models_in_the_tree(seed):
            result = answer(
                question, Settings(method, warm_start=warm_start, time_limit=60, compile_first=True)
            )
        if not _agrees(result, expected, exact=method in EXACT_METHODS):
            found.append(f"seed {seed}, {method}: {result}, attained {result.attained}; expected {expected}")
    return found


def _agrees(result: Result, expected: tuple[float, bool] | None, exact: bool) -> bool:
    if expected is None:
        return result.status == "infeasible" or (result.status == "unknown" and not exact)
    value, attained = expected
    if result.status == "optimal":
        right = abs((result.objective or 0) - value) <= 1e-6 * value
        return right and (result.attained == attained or (not exact and result.attained is None))
    sign = -1 if result.problem == "ccc" else 1
    beats = result.objective is not None and sign * (value - result.objective) > 1e-6 * value
    overclaims = result.bound is not None and sign * (result.bound - value) > 1e-6 * value
    return not (exact or beats or overclaims or result.status == "infeasible")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--start", type=int, default=0)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    arguments = parser.parse_args()
    tally: Counter[str] = Counter()
    for seed in range(arguments.start, arguments.start + arguments.count):
        try:
            found = disagreements(seed, arguments.methods)
        except Exception as error:
            found = [f"seed {seed}: {error!r}"]
        print(*found, sep="\n", end="\n" if found else "", flush=True)
        tally["disagreements"] += len(found)
    print(
        f"{arguments.count} instances, {', '.join(arguments.methods)}: {tally['disagreements']} disagreements"
    )
    sys.exit(bool(tally["disagreements"]))


if __name__ == "__main__":
    main()
