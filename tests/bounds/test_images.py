"""Branch and price over images agrees with enumeration, and with the search."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from copies import against_a_copy, with_a_least_flow
from pytest import approx
from scipy.optimize import linprog

import emdcc_opt as emdcc
from emdcc_opt.bounds.images.cliques import CliqueCuts
from emdcc_opt.bounds.images.engine import ImageTree
from emdcc_opt.bounds.images.master import Master
from emdcc_opt.bounds.images.pricing import FORBIDDEN, REQUIRED, Finds, Stack, price
from emdcc_opt.core.question import Question
from emdcc_opt.core.run import Run
from emdcc_opt.core.settings import Settings
from emdcc_opt.io.library import library_answers, question_of
from emdcc_opt.transport import relax


def rewired(family, size, seed):
    return against_a_copy(emdcc.generate(family, size, seed).supply, "euclidean", seed, True)


def best_by_enumeration(market, graph, i):
    best, regions = market.floor[i], slice(*market.region_start[i : i + 2])
    required = set(np.flatnonzero(market.status[i] == REQUIRED))
    allowed = np.flatnonzero(market.status[i] != FORBIDDEN)
    for image in (list(own) for size in range(1, len(allowed) + 1) for own in combinations(allowed, size)):
        if required <= set(image) and nx.is_connected(graph.subgraph(image)):
            limits = [(market.least_flow, market.capacity[i, j]) for j in image]
            flows = linprog(-market.profit[i, image], [[1] * len(image)], [market.supply[i]], bounds=limits)
            owed = market.region_price[regions] @ ~market.is_outside[regions][:, image].any(axis=1)
            if flows.success:
                best = max(best, -flows.fun - market.edge_price * len(image) - owed)
    return best


@pytest.mark.parametrize("seed", range(4))
def test_pricing_finds_the_best_image_or_says_that_it_may_have_missed_it(seed):
    instance, rng = rewired("sparse", 7, seed + 1), np.random.default_rng(seed)
    master = Master(Question.of(instance, "ccc", budget=5, min_flow=0.02), 1.0)
    master.restrict({(0, 3): True, (0, 5): True, (1, 2): False, (2, 7): False, (3, 1): True})
    master.add_cuts(
        [{i: set(rng.choice(7, 4).tolist()) for i in rng.choice(7, 3).tolist()} for _ in range(9)]
    )
    master.duals = np.concatenate(
        [np.full(7, -200.0), rng.random(7) / 2, [0.5, seed % 2], 30 * rng.random(9)]
    )
    market, graph = master.market(), nx.Graph(instance.demand.edges.tolist())
    expected = np.array([best_by_enumeration(market, graph, i) for i in range(7)])
    whole, brief = Finds.none(7, 7), Finds.none(7, 7)
    price(market, Stack.of(market), whole, 10**6)
    price(market, Stack.of(market), brief, 1)
    assert whole.best == approx(expected) and whole.ceiling == approx(expected)
    assert (brief.ceiling >= expected - 1e-9).all() and (brief.best < expected - 1e-9).any()


def test_three_neighbours_with_far_images_share_one_cut():
    triangle, path = (
        emdcc.Side([1] * 3, [(0, 1), (1, 2), (0, 2)]),
        emdcc.Side([1] * 6, nx.path_graph(6).edges),
    )
    cuts = CliqueCuts(Question.of(emdcc.Instance(triangle, path, np.ones((3, 6))), "ccc"), lambda work: None)
    images = np.eye(6, dtype=bool)[[0, 2, 4]]
    assert cuts.violated(np.arange(3), images, np.full(3, 0.5), 0.1) == [{0: {0}, 1: {2}, 2: {4, 5}}]
    assert cuts.violated(np.arange(3), images, np.full(3, 1 / 3), 0.01) == []


@pytest.mark.parametrize("max_edges", [None, 11])
@pytest.mark.parametrize(("family", "size"), [("sparse", 10), ("voronoi", 8)])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_alone_it_proves_the_searchs_optimum(family, size, seed, max_edges):
    instance = rewired(family, size, seed)
    asked = {**with_a_least_flow(instance), "max_edges": max_edges}
    expected = emdcc.solve(instance, "ccc", "search", **asked)
    run = Run(Question.of(instance, "ccc", **asked), Settings(work_limit=20))
    ImageTree(run, relax(run.question)).solve()
    assert run.proved and (expected.status, expected.objective) == ("optimal", approx(run.best.value))


def test_under_full_connectivity_it_claims_only_a_bound():
    """The two ends of a path cannot both ship, though every vertex and edge would pass."""
    path = emdcc.Side([4, 0, 4], [(0, 1), (1, 2)])
    instance = emdcc.Instance(path, path, 1 - np.eye(3))
    run = Run(Question.of(instance, "ccc", min_flow=1, connectivity="full"), Settings(work_limit=5))
    ImageTree(run, relax(run.question)).solve()
    assert run.bound == approx(8) and run.best.value <= 4 and not run.proved


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sparse-rewired", "voronoi-rewired"])
def test_exact_proves_a_rewired_copy(name):
    record = next(own for own in library_answers() if own["instance"] == name)
    question = question_of(record)
    result = emdcc.solve(question.instance, **question.keywords, work_limit=30)
    assert (result.status, result.objective) == ("optimal", approx(record["objective"]))
