"""Hold `solve_model`, and a user's own loop on `separate`, to enumeration under random side constraints.

    python scripts/checks/check_variants.py [--count 1000] [--start 0] [--solver highs] [--disguised | --larger]

Each model is changed and solved three times, so that the cuts it keeps are tested too. The enumeration tries every
support and every value of the user's integers with an LP, on small whole numbers. The model gets other units.

With --disguised, the same variants get wide coefficients, big Ms, large integers, whole flows, blocks with our
names, clones, pickles and starts. The enumeration still takes the well-scaled twin. A refusal is listed, and no fault.

With --larger, the models have 4 to 7 vertices a side, and our tree is held to rounds of HiGHS's own MILP search.
"""

import argparse
import logging
import random
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from additions import ADDITIONS
from cross_check import random_case, tiny_models_in_the_tree
from disguises import Disguised, Plain, copied
from enumeration import Case, connected_supports

import emdcc_opt as emdcc
from emdcc_opt.values.choices import Family, Formulation, GeneratedMasses

MOST_PAIRS = 9
LARGER_SECONDS = 2.0
EITHER = 1000  # the big M of two flows that exclude each other
DIVISIBLE = 720720 * 1000  # in this unit, whole flows come as close to any optimum as the promise asks
KINDS_OF_MASS: list[GeneratedMasses] = ["measured", "measured", "measured", "counts", "rounded", "uniform"]
RANGES = {
    "switch": range(2),
    "count": range(4),
}  # the user's integers; they also have the real `level`, from −9 to 9

Terms = dict[Any, int]  # by ("flow", pair's number), ("edge", pair's number), or a name of the user's
Inequality = tuple[Terms, int]  # at most


@dataclass(frozen=True)
class Variant:
    case: Case
    rows: list[Inequality]
    objective: tuple[Terms, int, int] | None  # its terms, its constant, and 1 to minimise or −1 to maximise


def random_rows(case: Case, rng: random.Random) -> list[Inequality]:
    n, m = len(case.supply), len(case.demand)
    i, k, other = rng.randrange(n), rng.randrange(n * m), rng.randrange(n * m)
    image, anything = range(i * m, i * m + m), [*product(("flow", "edge"), range(n * m)), *RANGES, "level"]
    mixed = {key: rng.choice([-2, -1, 1, 1, 3]) for key in rng.sample(anything, min(len(anything), 3))}
    return rng.choice(
        [
            [({("flow", k): 1}, rng.randint(0, 2))],
            [({("flow", j): 1}, 0) for j in {k, other}],
            [({("flow", k): -1}, -min(case.supply[k // m], case.demand[k % m]))],
            [({("edge", k): 1}, 0)],
            [({("edge", k): -1}, -1)],
            [({("edge", j): 1 for j in image}, rng.randint(1, 2))],
            [({("flow", k): 1, "switch": -EITHER}, 0), ({("flow", other): 1, "switch": EITHER}, EITHER)],
            [({("flow", k): 1, "count": -1}, 0), ({("flow", k): -1, "count": 1}, 0)],
            [({("flow", j): 1, "level": -1}, 0) for j in range(n * m)],
            [(mixed, rng.randint(0, 3))],
            [(mixed, 1), ({key: -value for key, value in mixed.items()}, -1)],
        ]
    )


def random_objective(case: Case, rng: random.Random) -> tuple[Terms, int, int] | None:
    costs: Terms = {("flow", k): price or 0 for k, price in enumerate(chain(*case.cost))}
    charges: Terms = {("edge", k): rng.randint(0, 3) for k in range(len(costs))}
    own: Terms = {name: rng.randint(-2, 3) for name in (*RANGES, "level")}
    terms = rng.choice([{**costs, **charges}, {**costs, **own}, charges, own, {"level": 1}])
    return None if rng.random() < 0.5 else (terms, rng.choice([0, 0, -7]), rng.choice([1, 1, -1]))


def variants(seed: int) -> Iterator[Variant]:
    """Three in a row, each with a constraint more or less, and perhaps another M, C or objective."""
    rng = random.Random(seed)
    cases = (random_case(rng.randrange(10**9)) for _ in range(1000))
    case = next(case for case in cases if len(case.supply) * len(case.demand) <= MOST_PAIRS)
    groups, objective = [random_rows(case, rng)], random_objective(case, rng)
    for _ in range(3):
        yield Variant(case, [row for group in groups for row in group], objective)
        groups = groups[1:] if groups and rng.random() < 0.5 else [*groups, random_rows(case, rng)]
        objective = objective if rng.random() < 0.6 else random_objective(case, rng)
        if case.problem != "emd" and rng.random() < 0.5:
            case = replace(case, max_edges=rng.randint(2, MOST_PAIRS))
        if case.budget and not case.min_flow and rng.random() < 0.5:
            case = replace(case, budget=rng.randint(0, 12))


def linear_program(prices: np.ndarray, matrix: np.ndarray) -> Callable[..., float]:
    """The least of prices·x with matrix·x ≤ room, where x is the flows on some edges, and then `level`."""
    lp, (height, width) = highspy.Highs(), matrix.shape
    lp.silent()
    lp.setOptionValue("presolve", "off")
    lp.addVars(width, np.full(width, -9.0), np.full(width, 9.0))
    lp.changeColsCost(width, np.arange(width), prices)
    for row in matrix:
        lp.addRow(-np.inf, 0, width, np.arange(width), row)

    def least_of(room: np.ndarray, least: np.ndarray, edges: np.ndarray) -> float:
        lp.changeColsBounds(width - 1, np.arange(width - 1), least, 1000 * edges)
        lp.changeRowsBounds(height, np.arange(height), np.full(height, -np.inf), room)
        lp.run()
        return lp.getObjectiveValue() if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal else np.inf

    return least_of


def true_value(variant: Variant) -> float | None:
    case = variant.case
    n, m = len(case.supply), len(case.demand)
    costs: Terms = {("flow", k): price or 0 for k, price in enumerate(chain(*case.cost))}
    flows = dict.fromkeys(costs, 1)
    rows = list(variant.rows)
    rows += [({("flow", i * m + j): 1 for j in range(m)}, case.supply[i]) for i in range(n)]
    rows += [({("flow", i * m + j): 1 for i in range(n)}, case.demand[j]) for j in range(m)]
    if case.problem != "ccc":
        rows.append((dict.fromkeys(costs, -1), -min(sum(case.supply), sum(case.demand))))
    elif case.budget is not None:
        rows.append((costs, case.budget))
    terms, constant, sign = variant.objective or ((flows, 0, -1) if case.problem == "ccc" else (costs, 0, 1))
    keys = [*costs, "level", *(("edge", k) for k in range(n * m)), *RANGES]
    matrix = np.array([[row.get(key, 0) for key in keys] for row, _ in rows], dtype=float)
    prices, limits = (
        sign * np.array([terms.get(key, 0) for key in keys]),
        np.array([most for _, most in rows]),
    )
    in_use = [
        values if matrix[:, keys.index(name)].any() or name in terms else [0]
        for name, values in RANGES.items()
    ]
    allowed = sum(1 << k for k, price in enumerate(chain(*case.cost)) if price is not None)
    best, free = np.inf, n * m + 1
    least_of = linear_program(prices[:free], matrix[:, :free])
    for support, integers in product(connected_supports(case, allowed), list(product(*in_use))):
        edges = np.array([support >> k & 1 for k in range(n * m)])
        whole = np.array([*edges, *integers])
        room, fixed = limits - matrix[:, free:] @ whole, prices[free:] @ whole
        value = fixed + least_of(room, edges * case.min_flow, edges)
        # With numbers this small, a support that can be positive at all can be so by 10⁻⁴.
        if value < best - 1e-9 and least_of(room, edges * max(case.min_flow, 1e-4), edges) < np.inf:
            best = value
    return None if np.isinf(best) else sign * best + constant


def apply(variant: Variant, style: Plain, cost_unit: float) -> None:
    """State a variant on the style's model, whose flows are in multiples of its unit."""
    case, m, model, unit = variant.case, len(variant.case.demand), style.model, style.unit

    def variable(key: Any) -> Any:
        return style.variables[key] if isinstance(key, str) else model.component(key[0])[divmod(key[1], m)]

    def total(terms: Terms) -> Any:
        return sum(
            value * (1 if key == "level" or key[0] == "flow" else unit) * variable(key)
            for key, value in terms.items()
        )

    model.del_component("own")
    model.edge.unfix()
    rows = iter(variant.rows)
    for terms, most in rows:
        (key, value), *others = terms.items()
        is_fixing = not others and key[0] == "edge" and (value, most) in ((1, 0), (-1, -1))
        if is_fixing and style.rng.random() < 0.5 and not variable(key).fixed:
            variable(key).fix(-most, skip_validation=True)
        elif terms.get("switch") == -EITHER:
            other, _ = next(rows)[0]
            style.add_either(variable(key), variable(other))
        else:
            style.add(total(terms), most * unit)
    model.objective.activate()
    if variant.objective:
        terms, constant, sign = variant.objective
        model.objective.deactivate()
        model.own = pyo.Objective(expr=total(terms) + constant * unit, sense=sign)
    if case.max_edges is not None:
        model.max_edges = case.max_edges
    if case.budget is not None:
        model.budget = case.budget * unit * cost_unit


def own_loop(model: Any) -> float | None:
    for _ in range(2000):
        done = pyo.SolverFactory("highs").solve(model, load_solutions=False, options={"mip_rel_gap": 0})
        if not pyo.check_optimal_termination(done):
            return None
        model.solutions.load_from(done)
        if not emdcc.separate(model):
            (objective,) = model.component_data_objects(pyo.Objective, active=True)
            return pyo.value(objective, exception=False) or 0.0
    raise RuntimeError("the loop does not end")


def build(case: Case, unit: float, cost_unit: float, blur: float, formulation: Formulation) -> Any:
    rng = random.Random(0)
    sides = (
        emdcc.Side([mass * unit * (1 + blur * rng.uniform(-1, 1)) for mass in masses], edges)
        for masses, edges in ((case.supply, case.supply_edges), (case.demand, case.demand_edges))
    )
    supply, demand = sides
    cost = [[None if price is None else price * cost_unit for price in row] for row in case.cost]
    return emdcc.build_model(
        emdcc.Instance(supply, demand, cost),
        case.problem,
        max_edges=case.max_edges,
        budget=None if case.budget is None else case.budget * unit * cost_unit,
        connectivity=case.connectivity,
        min_flow=case.min_flow * unit,
        ties=case.ties,
        formulation=formulation,
    )


def disagreements(seed: int, solver: str = "highs", disguised: bool = False) -> list[str]:
    rng, found, steps = random.Random(-seed), [], list(variants(seed))
    case = steps[0].case
    formulation: Formulation = "compact" if seed % 4 == 0 else "cuts"
    unit, cost_unit = (rng.choice([1, 1, 1e-9, 1e12, 1 / 7, 0.1, np.pi]) for _ in range(2))
    blur = 1e-14 if rng.random() < 0.25 and case.ties == "exact" and not case.min_flow else 0.0
    has_whole_flows = disguised and case.ties == "exact" and rng.random() < 0.2
    if has_whole_flows:
        unit, cost_unit, blur = DIVISIBLE, 1, 0.0
    model, start = build(case, unit, cost_unit, blur, formulation), None
    if has_whole_flows:
        model.flow.domain = pyo.NonNegativeIntegers
    for step, variant in enumerate(steps):
        truth = true_value(variant)
        apply(variant, (Disguised if disguised else Plain)(model, unit, rng), cost_unit)
        model = copied(model, rng) if disguised else model
        with tiny_models_in_the_tree(seed):
            result = emdcc.solve_model(model, solver=solver, time_limit=60, start=start)
        factor = unit if variant.objective or case.problem == "ccc" else unit * cost_unit
        answers = {"solve_model": None if result.objective is None else result.objective / factor}
        if disguised:
            start = result.plan
        else:  # in floats, these two cannot see through a disguise
            if result.objective is not None:
                (objective,) = model.component_data_objects(pyo.Objective, active=True)
                answers["its variables"] = pyo.value(objective) / factor
            apply(variant, Plain(fresh := build(variant.case, 1, 1, 0, formulation), 1, rng), 1)
            answers["own loop"] = own_loop(fresh)
        for name, value in answers.items():
            same = (
                value == truth
                if value is None or truth is None
                else abs(value - truth) <= 1e-5 * (1 + abs(truth))
            )
            if not same or result.status not in ("optimal", "infeasible"):
                found.append(f"seed {seed}, step {step}, {name}: {value} ({result.status}); expected {truth}")
    return found


def larger_model(seed: int) -> Any:
    """Additions such as a user might invent, on measured masses or on counts."""
    rng = random.Random(seed)
    family: Family = rng.choice(["sparse", "sparse", "voronoi", "path"])
    size, masses = rng.randint(4, 5 if family == "voronoi" else 7), rng.choice(KINDS_OF_MASS)
    instance = emdcc.generate(
        family, size, seed, masses=masses, demand_size=rng.choice([size, size, size - 1])
    )
    vertices, greedy = sum(instance.shape), emdcc.solve(instance, "ccc", "greedy")
    asked: dict[str, Any] = rng.choice(
        [
            {"problem": "cc", "max_edges": vertices - 1},
            {"problem": "cc", "max_edges": rng.choice([vertices - 2, vertices, vertices + 1, None])},
            {"problem": "ccc", "max_edges": greedy.edges, "budget": greedy.cost},
        ]
    )
    mean_mass = float(instance.supply.mass.mean())
    asked["min_flow"] = rng.choice([0, 0, 0, mean_mass / 20])
    asked["connectivity"] = "full" if rng.random() < 0.25 else "pairwise"
    model = emdcc.build_model(instance, **asked)
    relaxed = emdcc.solve(instance, "emd")
    for _ in range(rng.randint(1, 2)):
        rng.choice(ADDITIONS)(model, relaxed, rng)
    return model


def larger_disagreements(seed: int) -> list[str]:
    """Any option for HiGHS leaves the model to its MILP search."""
    with tiny_models_in_the_tree(seed):
        results = [
            emdcc.solve_model(larger_model(seed), time_limit=LARGER_SECONDS, solver_options=options)
            for options in ({}, {"random_seed": 1})
        ]
    (objective,) = larger_model(seed).component_data_objects(pyo.Objective, active=True)
    return [
        f"seed {seed}: one way proves {proof.bound} ({proof.status}), and the other has {plan.objective}"
        for proof, plan in (results, results[::-1])
        if plan.objective is not None and _contradicts(proof, plan.objective, float(objective.sense))
    ]


def _contradicts(proof: emdcc.Result, value: float, sign: float) -> bool:
    is_past_bound = proof.bound is not None and sign * (proof.bound - value) > 2e-6 * abs(value) + 1e-9
    return proof.status == "infeasible" or is_past_bound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--start", type=int, default=0)
    parser.add_argument("--solver", default="highs")
    parser.add_argument("--disguised", action="store_true")
    parser.add_argument("--larger", action="store_true")
    arguments, faults = parser.parse_args(), 0
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    for seed in range(arguments.start, arguments.start + arguments.count):
        try:
            if arguments.larger:
                found = larger_disagreements(seed)
            else:
                found = disagreements(seed, arguments.solver, arguments.disguised)
        except Exception as error:
            if arguments.disguised and isinstance(error, emdcc.InputError):
                print(f"seed {seed} was refused: {error}", flush=True)
                continue
            found = [f"seed {seed}: {error!r}"]
        print(*found, sep="\n", end="\n" if found else "", flush=True)
        faults += len(found)
    print(
        f"{arguments.count} models, each solved {'twice' if arguments.larger else 'three times'}: {faults} disagreements"
    )
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
