"""Hold every exact method to plans that were planted in seeded questions of up to 16 vertices a side.

    python scripts/checks/check_planted.py [--count 5000] [--start 0] [--methods milp search] [--solver scip]

A result fails if the planted plan, another method's plan or the EMD contradicts it, or if it is an error.
"""

import argparse
import logging
import math
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import combinations, count, islice

import networkx as nx
import numpy as np
from planting import Planted, plant

from emdcc_opt import Instance, Result, Side, SolverError, check
from emdcc_opt.core.allowance import cores
from emdcc_opt.core.question import Question
from emdcc_opt.core.settings import EXACT_METHODS, Settings
from emdcc_opt.dispatch.answer import METHODS, answer
from emdcc_opt.dispatch.verify import disagreement
from emdcc_opt.result import PROVED

PROMISE = 1e-6
MODELS = ("exact", "milp", "compact")


def instance_of(planted: Planted) -> Instance:
    supply = Side(list(map(float, planted.supply)), planted.supply_edges)
    return Instance(supply, Side(list(map(float, planted.demand)), planted.demand_edges), planted.cost)


def exact_emd(planted: Planted) -> float | None:
    """The EMD by networkx, in integers. None if forbidden pairs keep apart a fit that is not quite exact."""
    masses = [*planted.supply, *(-mass for mass in planted.demand)]
    prices = {(i, j): Fraction(planted.cost[i, j]) for i, j in np.argwhere(planted.cost < np.inf).tolist()}
    per_mass, per_price = (math.lcm(*(x.denominator for x in xs)) for xs in (masses, prices.values()))
    graph, n, surplus = nx.DiGraph(), len(planted.supply), sum(masses)
    for node, mass in enumerate([*masses, -surplus]):
        graph.add_node(node, demand=int(-mass * per_mass))
    graph.add_weighted_edges_from((i, n + j, int(price * per_price)) for (i, j), price in prices.items())
    for node in range(n) if surplus > 0 else range(n, len(masses)):
        graph.add_edge(*((node, len(masses)) if surplus > 0 else (len(masses), node)), weight=0)
    try:
        return float(Fraction(nx.network_simplex(graph)[0], per_mass * per_price))
    except nx.NetworkXUnfeasible:
        return None


def contradiction(planted: Planted, result: Result) -> str | None:
    if result.status == "infeasible":
        return "the planted plan is admissible"
    if "general position" in result.assumes:
        return "general position is assumed, though every set can be tried"
    sign, total = -1 if result.problem == "ccc" else 1, float(sum(planted.supply))
    dearest = 1.0 if result.problem == "ccc" else float(planted.cost[planted.cost < np.inf].max())
    # Making the totals equal moves that much mass, along a path through every vertex at worst.
    moved = abs(total - float(sum(planted.demand))) * ("equal totals" in result.assumes)
    excuse = moved * dearest * sum(planted.cost.shape)
    if result.bound is not None and sign * (result.bound - planted.value) > PROMISE * planted.value + excuse:
        return f"the planted plan has the value {planted.value:.9g}, and the bound is {result.bound:.9g}"
    if result.problem == "cc" and result.objective is not None and (emd := exact_emd(planted)):
        fitted = 0.0 if result.resolution == 0 else 4e-12 * total * dearest
        if result.objective < emd * (1 - PROMISE) - excuse - fitted:
            return f"the EMD is {emd:.9g}"
    return None


def examine(
    seed: int, methods: list[str], solver: str, time_limit: float, threads: int = 1
) -> tuple[list[str], Counter[str]]:
    """What went wrong with one question, and the count of each status."""
    planted = plant(seed)
    instance, title = instance_of(planted), f"seed {seed} ({planted.kind}, {planted.cost.shape})"
    rules = {key: value for key, value in planted.asked.items() if key != "ties"}
    report = check(instance, {pair: float(flow) for pair, flow in planted.plan.items()}, **rules)
    faults = [f"{title}: the checker rejects the planted plan: {why}" for why in report.violations]
    results = []
    for method in methods:
        # On half the seeds the engines get no shortcut and no warm start.
        helped = method == "exact" or seed // 8 % 2 == 0
        settings = Settings(
            method,
            time_limit=time_limit,
            solver=solver if method in MODELS else "highs",
            warm_start=helped,
            compile_first=True,
            threads=threads,
        )
        try:
            results.append(result := answer(Question.of(instance, **planted.asked), settings))
        except SolverError as error:
            faults.append(f"{title}, {method}: {error}")
            continue
        if why := contradiction(planted, result):
            faults.append(f"{title}, {method}: {result}, but {why}")
    faults += [f"{title}: {why}" for two in combinations(results, 2) if (why := disagreement(*two))]
    return faults, Counter("proved" if result.status in PROVED else "open" for result in results)


def seeds_up_to(size: int, start: int = 0) -> Iterator[int]:
    return (seed for seed in count(start) if max(plant(seed).cost.shape) <= size)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--start", type=int, default=0)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(EXACT_METHODS))
    parser.add_argument("--max-size", type=int, default=16, help="pass over larger questions")
    parser.add_argument("--solver", default="highs")
    parser.add_argument("--time-limit", type=float, default=0.5, help="seconds for each solve")
    parser.add_argument("--threads", type=int, default=1, help="for each solve")
    parser.add_argument("--jobs", type=int, default=cores())
    given = parser.parse_args()
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    methods, seeds = given.methods, islice(seeds_up_to(given.max_size, given.start), given.count)
    work = partial(
        examine, methods=methods, solver=given.solver, time_limit=given.time_limit, threads=given.threads
    )
    tally: Counter[str] = Counter()
    with ProcessPoolExecutor(given.jobs) as pool:
        for faults, statuses in pool.map(work, seeds):
            print(*faults, sep="\n", end="\n" if faults else "", flush=True)
            tally.update(statuses, faults=len(faults))
    print(
        f"{given.count} questions, {', '.join(methods)} on {given.solver}: {tally['proved']} proofs, "
        f"{tally['open']} stopped without one, {tally['faults']} contradictions or errors"
    )
    sys.exit(bool(tally["faults"]))


if __name__ == "__main__":
    main()
