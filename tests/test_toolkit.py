from itertools import combinations, product
from random import Random

import numpy as np
import ot
import pytest
from pytest import approx
from scipy.optimize import linprog

import emdcc_opt as emdcc
from emdcc_opt.core.question import Question
from emdcc_opt.toolkit import Support, best_flows, lp_prices
from emdcc_opt.valuation.worth import Valuation


def scattered(seed):
    """Graphs that may be in pieces, with a vertex of no mass and a forbidden pair."""
    random = np.random.default_rng(seed)
    sides = []
    for size in random.integers(4, 8, 2):
        mass = random.integers(1, 9, size) * (np.arange(size) != seed % 12)
        sides.append(emdcc.Side(mass, np.argwhere(random.random((size, size)) < 0.22)))
    cost = random.random((len(sides[0]), len(sides[1])))
    cost[1, 2] = np.inf
    return emdcc.Instance(*sides, cost)


@pytest.mark.parametrize("connectivity", ["pairwise", "full"])
@pytest.mark.parametrize("seed", range(12))
def test_each_move_is_allowed_exactly_if_the_checker_admits_its_result(seed, connectivity):
    instance, random = scattered(seed), Random(seed)
    rules = {"connectivity": connectivity, "max_edges": 4 + seed}
    support, pairs = Support(instance, **rules), list(product(*map(range, instance.shape)))
    verdicts = set()
    for _ in range(150):
        pair = random.choice(list(support) if len(support) and random.random() < 0.35 else pairs)
        is_there = pair in support
        changed = [(i, j, 0.01) for i, j in set(support) ^ {pair}]
        allowed = emdcc.check(instance, changed, "ccc", **rules).admissible
        assert (support.can_add(*pair), support.can_remove(*pair)) == (
            allowed and not is_there,
            allowed and is_there,
        )
        verdicts.add((is_there, allowed))
        if allowed:
            (support.remove if is_there else support.add)(*pair)
    assert len(verdicts) >= 3 and list(Support(instance, support, **rules)) == list(support)


def test_a_support_refuses_what_would_break_it():
    instance = emdcc.read("fig2")
    support = Support(instance, [(0, 0), (0, 1), (0, 2)])
    twin = support.copy()
    twin.remove(0, 2)
    assert (support.image(0), twin.image(0)) == ({0, 1, 2}, {0, 1})
    for wrong in (
        lambda: support.remove(0, 1),
        lambda: support.add(0, 1),
        lambda: support.can_add(-1, 0),
        lambda: support.can_add(0, 3),
        lambda: support.can_add("a", 0),
        lambda: Support(instance, [(0, 0), (0, 2)]),
        lambda: Support(instance, support, max_edges=2),
        lambda: Support(instance, [1, 2]),
    ):
        with pytest.raises(emdcc.InputError):
            wrong()


@pytest.mark.parametrize("seed", range(8))
def test_the_best_flows_are_those_of_a_linear_program(seed):
    instance = emdcc.generate("sparse", 7, seed)
    supply, demand = np.nonzero(np.random.default_rng(seed).random((7, 7)) < 0.3)
    cost, least = instance.cost[supply, demand], 1e-4 * (seed % 2)
    rows = [*(supply == i for i in range(7)), *(demand == j for j in range(7)), cost]
    limits = [*instance.supply.mass, *instance.demand.mass, 1.5]
    most = -linprog(-np.ones(len(cost)), np.array(rows, dtype=float), limits, bounds=(least, None)).fun
    plan = best_flows(instance, zip(supply, demand), "ccc", budget=1.5, min_flow=least)
    assert plan.flow.sum() == approx(most, rel=1e-6) and len(plan) == len(cost)


def test_the_reports_optimum_comes_back_from_its_pairs():
    instance = emdcc.read("fig2")
    pairs = [(i, j) for i, j, _ in emdcc.solve(instance, max_edges=4).plan]
    assert emdcc.check(instance, best_flows(instance, pairs)).cost == approx(29)
    assert best_flows(instance, pairs[1:]) is None


@pytest.mark.parametrize("size", [6, 40])
def test_reduced_costs_bound_what_any_plan_loses(size):
    instance = emdcc.generate("voronoi", size, 3)
    prices = lp_prices(instance)
    assert prices.bound == approx(
        ot.emd2(instance.supply.mass.copy(), instance.demand.mass.copy(), instance.cost.copy())
    )
    spread = np.outer(instance.supply.mass, instance.demand.mass)
    assert (spread * (instance.cost - prices.reduced_costs)).sum() == approx(prices.bound)
    for budget in (0.3 * prices.bound, 10 * prices.bound):
        own, greedy = (
            lp_prices(instance, "ccc", budget=budget),
            emdcc.solve(instance, "ccc", "greedy", budget=budget),
        )
        loss = own.reduced_costs[greedy.plan.supply, greedy.plan.demand] @ greedy.plan.flow
        assert greedy.flow + loss <= own.bound + 1e-9 and (loss > 0) == (budget < prices.bound)


@pytest.mark.parametrize("seed", range(40))
def test_the_best_flows_agree_with_exact_arithmetic_on_awkward_numbers(seed):
    random = np.random.default_rng(seed)
    spread = [0, 1, 6, 12][seed % 4]
    masses = [random.integers(1, 5, 5) * 10 ** (-spread * random.random(5)) for _ in range(2)]
    masses = [mass / mass.sum() for mass in masses] if seed % 3 == 0 else masses
    sides = [emdcc.Side(mass, combinations(range(5), 2)) for mass in masses]
    instance = emdcc.Instance(*sides, random.integers(0, 4, (5, 5)) * 10 ** (spread * random.random((5, 5))))
    for problem, least, share in product(("cc", "ccc"), (0, min(map(min, masses)) / 4), (0.3, 0.7)):
        pairs = list(map(tuple, np.argwhere(random.random((5, 5)) < share).tolist()))
        rules = {"budget": 3 * random.random() if problem == "ccc" else None, "min_flow": least}
        exact = Valuation(Question.of(instance, problem, ties="exact", **rules), pairs)
        plan = best_flows(instance, pairs, problem, **rules)
        if plan is None:
            assert exact.defects
            continue
        report = emdcc.check(instance, plan, problem, **rules)
        assert report.admissible and len(plan) == len(pairs)
        if not exact.defects:
            assert (report.cost if problem == "cc" else report.flow) == approx(
                exact.value, rel=1e-6, abs=1e-6 * (not exact.value)
            )
