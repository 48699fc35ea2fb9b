"""Hold `attained` to an independent decision, on seeded questions of 16 to 64 pairs that are full of ties.

    python scripts/checks/check_attained.py [--count 4000] [--start 0]

Each question is built around an admissible plan in integers. It is asked as it is, and in disguise: with other
units, and with masses that fit only to 14 digits. attainment_oracle.py decides it in the integers.
"""

import argparse
import logging
import math
import random
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from typing import Any

import numpy as np
import pyomo.environ as pyo
from attainment_oracle import is_attained
from enumeration import Case
from planting import forest, sparse_graph, supply_edges

import emdcc_opt as emdcc
from emdcc_opt.core.allowance import cores

TIME_LIMIT = 2.0
THIN = 1e-10  # of the total flow; in these questions, an edge that carries less is a ghost


def planted_case(seed: int) -> Case:
    rng = random.Random(seed)
    n, m = rng.choice([(4, 4), (4, 4), (4, 5), (5, 5), (5, 8), (5, 8), (8, 5), (6, 7), (7, 7), (8, 8)])
    graph = sparse_graph(rng, m)
    plan = {pair: rng.randint(1, rng.choice([1, 2, 5])) for pair in forest(rng, n, graph)}
    problem, connectivity = rng.choice(["cc", "cc", "cc", "ccc"]), rng.choice(["pairwise", "full"])
    if rng.random() < 0.3:
        idle = rng.randrange(n)
        plan = {pair: flow for pair, flow in plan.items() if pair[0] != idle}
    supply = [sum(flow for pair, flow in plan.items() if pair[0] == i) for i in range(n)]
    demand = [sum(flow for pair, flow in plan.items() if pair[1] == j) for j in range(m)]
    heavier = rng.choice([supply, demand])
    for _ in range(rng.choice([0, 0, 1, 4])):
        heavier[rng.randrange(len(heavier))] += rng.randint(1, 3)
    cost = _tied_costs(rng, n, m, plan)
    spent = sum(flow * (cost[i][j] or 0) for (i, j), flow in plan.items())
    flows = {pair: Fraction(flow) for pair, flow in plan.items()}
    return Case(
        *(supply, demand, supply_edges(rng, n, flows, graph, connectivity == "full"), list(graph.edges)),
        *(cost, problem),
        max_edges=len(plan) + rng.choice([0, 0, 1, 2, 4]),
        budget=max(1, spent - rng.choice([0, 0, 1, 3, -1])) if problem == "ccc" else None,
        connectivity=connectivity,
    )


def _tied_costs(rng: random.Random, n: int, m: int, plan: dict[tuple[int, int], int]) -> list[list[Any]]:
    """Prices on the vertices, plus a little on most pairs. So the plan is nearly optimal, and has rivals."""
    top, tied, forbidden = rng.choice([0, 2, 6]), rng.choice([0.05, 0.15, 0.4]), rng.choice([0, 0, 0.1, 0.4])
    u, v = ([rng.randint(0, top) for _ in range(size)] for size in (n, m))

    def price(i: int, j: int) -> int | None:
        if (i, j) in plan:
            return u[i] + v[j] + (rng.random() < 0.08)
        extra = 0 if rng.random() < tied else rng.randint(1, 4)
        return None if rng.random() < forbidden else u[i] + v[j] + extra

    return [[price(i, j) for j in range(m)] for i in range(n)]


def as_asked(case: Case, seed: int | None) -> tuple[emdcc.Instance, dict[str, Any], float]:
    """The instance, the keywords and the objective's unit. With a seed, they are in disguise."""
    rng, per_mass, per_cost, noise = random.Random(seed), 1.0, 1.0, 0.0
    if seed is not None:
        per_mass, per_cost = (rng.choice([1, 0.1, math.pi / 40, 1e6 / 7]) for _ in range(2))
        noise = rng.choice([0, 2e-15, 2e-14]) * (case.problem == "cc")
    sides = [
        emdcc.Side([mass * per_mass * (1 + noise * rng.uniform(-1, 1)) for mass in masses], edges)
        for masses, edges in ((case.supply, case.supply_edges), (case.demand, case.demand_edges))
    ]
    cost = [[None if price is None else price * per_cost for price in row] for row in case.cost]
    asked = {key: getattr(case, key) for key in ("problem", "max_edges", "connectivity", "ties")}
    asked["budget"] = case.budget and case.budget * per_mass * per_cost
    return (
        emdcc.Instance(sides[0], sides[1], cost),
        asked,
        per_mass * (per_cost if case.problem == "cc" else 1),
    )


def answers(instance: emdcc.Instance, asked: dict[str, Any]) -> Iterator[tuple[str, emdcc.Result]]:
    for method in ("search", "milp"):
        yield method, emdcc.solve(instance, method=method, **asked, time_limit=TIME_LIMIT)
    if instance.cost.size <= 25:
        model = emdcc.build_model(instance, **asked)
        model.idle = pyo.Constraint(expr=sum(model.flow.values()) <= 2 * instance.supply.mass.sum())
        yield "solve_model", emdcc.solve_model(model, time_limit=TIME_LIMIT)


def examine(seed: int) -> tuple[list[str], Counter[str]]:
    """What went wrong with one question, and the count of each verdict."""
    case, faults = planted_case(seed), []
    tally: Counter[str] = Counter()
    instance, asked, _ = as_asked(case, None)
    value = emdcc.solve(instance, **asked, time_limit=TIME_LIMIT)
    if value.status != "optimal" or value.objective_exact is None:
        return [], Counter(["no optimum"])
    truth = is_attained(case, value.objective_exact)
    for disguise in (None, seed):
        instance, asked, unit = as_asked(case, disguise)
        title = f"seed {seed}{'' if disguise is None else ' in disguise'}"
        try:
            for name, result in answers(instance, asked):
                tally[str(result.attained)] += 1
                if why := _objection(result, float(value.objective_exact) * unit, truth):
                    faults.append(f"{title}, {name}: {why}")
        except emdcc.SolverError as error:
            faults.append(f"{title}: {error}")
    return faults, tally


def _objection(result: emdcc.Result, value: float, truth: bool) -> str | None:
    if result.status == "infeasible" or (
        result.status == "optimal" and not math.isclose(result.objective or 0, value, rel_tol=1e-6)
    ):
        return f"{result}, but the value is {value}"
    if result.attained not in (None, truth):
        return f"attained is {result.attained}"
    if result.attained and result.plan and np.min(result.plan.flow) < THIN * np.sum(result.plan.flow):
        return f"its plan has a flow of {np.min(result.plan.flow):.2g}"
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=4000)
    parser.add_argument("--start", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=cores())
    given = parser.parse_args()
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    tally: Counter[str] = Counter()
    with ProcessPoolExecutor(given.jobs) as pool:
        for faults, verdicts in pool.map(examine, range(given.start, given.start + given.count)):
            print(*faults, sep="\n", end="\n" if faults else "", flush=True)
            tally.update(verdicts, faults=len(faults))
    print(
        f"{given.count - tally['no optimum']} questions with an optimum: {tally['True']} answers attained, "
        f"{tally['False']} not, {tally['None']} undecided; {tally['faults']} wrong"
    )
    sys.exit(bool(tally["faults"]))


if __name__ == "__main__":
    main()
