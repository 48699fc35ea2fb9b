"""The local search on large instances."""

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.core.question import Question
from emdcc_opt.core.run import Run
from emdcc_opt.core.settings import Settings
from emdcc_opt.heuristics.annealing.epochs import LargeNeighbourhoodSearch
from emdcc_opt.heuristics.annealing.trees import flows_of, ghosts_of, graft, new_walk
from emdcc_opt.heuristics.annealing.walk import new_rules
from emdcc_opt.heuristics.start import start
from emdcc_opt.portfolio import selection

INSTANCE = emdcc.generate("voronoi", 60, 2)


def searching(instance, *question, **rules):
    run = Run(Question.of(instance, *question, **rules), Settings(compile_first=True, threads=2))
    search = LargeNeighbourhoodSearch(run, start(run))
    search.kernel.wait()
    return run, search


@pytest.mark.slow
@pytest.mark.parametrize(
    ("instance", "question", "rules"),
    [
        (INSTANCE, ("cc", 143), {}),
        (INSTANCE, ("cc", 146), {}),
        (INSTANCE, ("ccc", 100, 0.5), {"connectivity": "full"}),
        (INSTANCE, ("ccc", 100, 0.5), {"min_flow": 1e-3}),
        (emdcc.generate("voronoi", 60, 2, masses="rounded"), ("cc", 143), {}),
        (emdcc.generate("voronoi", 60, 2, demand_size=40, demand_total=1.2), ("cc", 105), {}),
        (emdcc.generate("sparse", 70, 2, masses="counts"), ("ccc", 90, 300), {}),
    ],
)
def test_the_walk_keeps_its_books_and_the_checker_agrees(instance, question, rules):
    run, search = searching(instance, *question, **rules)
    for _ in range(150):
        search.step(2)
    search.finish()
    estimate = search.offered_value * search.value_unit
    assert run.best.value == approx(estimate, rel=0.01) == approx(run.lp_bound, rel=0.15)
    flows = flows_of(search.walk)
    shipped = (
        np.bincount([i for i, _ in flows], list(flows.values()), instance.shape[0]) * search.rules.flow_unit
    )
    assert (shipped <= instance.supply.mass * (1 + 1e-9)).all() and not ghosts_of(search.walk) & flows.keys()


def test_a_graft_joins_two_changes_that_lie_apart():
    """Two separate 2 × 2 problems, each with two plans."""
    cost = np.where(np.kron(np.eye(2), np.ones((2, 2))), 1.0, 9.0)
    sides = (emdcc.Side(mass, nx.complete_graph(4).edges) for mass in ([3, 1, 3, 1], [2, 2, 2, 2]))
    run = Run(Question.of(emdcc.Instance(*sides, cost), "ccc"))
    rules = new_rules(run.question, start(run))
    ways = [{(0, 0): 2, (0, 1): 1, (1, 1): 1}, {(0, 1): 2, (0, 0): 1, (1, 0): 1}]

    def flows(first, second):
        return {**ways[first], **{(i + 2, j + 2): flow for (i, j), flow in ways[second].items()}}

    def walk(first, second):
        pairs = flows(first, second)
        return new_walk(rules, emdcc.Plan(*zip(*pairs), list(pairs.values())), 0)

    mine = walk(1, 0)
    assert graft(rules, mine, walk(0, 0), walk(0, 1))
    assert flows_of(mine) == approx({pair: flow / 8 for pair, flow in flows(1, 1).items()})


def test_without_a_time_limit_repair_repeats_itself(monkeypatch):
    monkeypatch.setattr(selection, "MOST_STEPS", 1_500_000)
    first, second = (emdcc.solve(INSTANCE, "cc", "repair", max_edges=143, threads=2) for _ in range(2))
    assert first.status == "feasible" and first.plan == second.plan


def test_it_goes_on_from_a_start():
    run, search = searching(INSTANCE, "cc", 143)
    for _ in range(150):
        search.step(1)
    search.finish()
    again = Run(run.question, Settings(start=run.best.plan))
    search = LargeNeighbourhoodSearch(again, start(again))
    search.step(1)
    assert (
        search.violations == 0
        and len(flows_of(search.walk).keys() & {(i, j) for i, j, _ in run.best.plan}) > 120
    )
