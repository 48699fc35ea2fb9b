"""The three figures, each against a plain computation of its definition."""

from itertools import combinations, pairwise, product
from random import Random

import networkx as nx
import numpy as np
import ot
import pytest
from pytest import approx
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

import emdcc_opt as emdcc
from emdcc_opt import Instance, Side
from emdcc_opt.networks.network import Network


def quickly(instance, **keywords):
    return emdcc.contrast(instance, time_limit=0, **keywords)


def on_a_line(mass, edges, places=None):
    return Side(mass, edges, coords=range(len(mass)) if places is None else places)


def stretch_by_definition(instance, plan):
    supply, steps = instance.supply, dict(nx.all_pairs_shortest_path_length(instance.demand.graph()))
    degree, total, joined, weights = supply.graph().degree, 0.0, 0.0, 0.0
    for a, b in supply.edges.tolist():
        weight = supply.mass[a] / degree[a] + supply.mass[b] / degree[b]
        weights += weight
        for j, k in product(np.flatnonzero(plan[a]), np.flatnonzero(plan[b])):
            if k in steps[j]:
                share = weight * plan[a, j] / supply.mass[a] * plan[b, k] / supply.mass[b]
                total, joined = total + share * max(0, steps[j][k] - 1), joined + share
    return total / joined, 1 - joined / weights


@pytest.mark.parametrize("seed", range(8))
def test_stretch_is_as_defined_on_the_plan_of_pot(seed):
    rng, sides = np.random.default_rng(seed), []
    for size in (9, 12):
        mass = rng.uniform(0.3, 1, size)
        graph = nx.gnm_random_graph(size, size + 2, seed=seed)
        sides.append(Side(mass / mass.sum(), list(graph.edges), coords=rng.random((size, 2))))
    instance = Instance(*sides, "euclidean")
    found = quickly(instance)
    for own, figures in ((instance, found.forward), (instance.reversed(), found.backward)):
        plan = ot.emd(own.supply.mass, own.demand.mass, own.cost.copy())
        assert (figures["stretch"], figures["apart"]) == approx(stretch_by_definition(own, plan), abs=1e-9)
        assert found.emd == approx((plan * own.cost).sum())


def test_where_a_very_light_minimum_goes_does_not_count():
    path = list(pairwise(range(6)))
    demand = on_a_line([1, 1, 1, 1, 1, 1], path)
    figures = [
        quickly(
            Instance(on_a_line([1] * 6 + [1e-14], [*path, (0, 6)], [*range(6), place]), demand, "euclidean")
        )
        for place in (0.4, 5.3)
    ]
    assert [own.forward["stretch"] for own in figures] == approx([0, 0], abs=1e-9)
    assert figures[0].set_aside[0]["minima"] == 1 and figures[0].parameters["min_flow"] == approx(0.1 / 6)


@pytest.mark.parametrize("seed", range(6))
def test_a_landscape_with_twins_gives_nothing_against_itself(seed):
    """Mirror images cost nothing, so many plans reach the EMD."""
    graph, rng = nx.random_labeled_tree(12, seed=seed), np.random.default_rng(seed)
    side = Side(np.ones(12), list(graph.edges), coords=np.repeat(rng.random((6, 2)), 2, axis=0))
    found = emdcc.contrast(Instance(side, side, "euclidean"), work_limit=1)
    assert (found.emd, found.forward["lost"], found.forward["stretch"]) == (0, 0, approx(0, abs=1e-9))
    assert found.forward["unmatched"][0] == 0 and {own["change"] for own in found.minima} == {"same"}


def test_of_tied_plans_the_least_stretched_counts_in_any_order():
    """On a line, a surplus may jump to the far end, or push everything one step along."""
    supply, demand, path = (
        np.array([2, 1, 1, 1, 1]) / 6,
        np.array([1, 1, 1, 1, 2]) / 6,
        list(pairwise(range(5))),
    )
    values = []
    for seed in range(5):
        place = np.random.default_rng(seed).permutation(5)
        shuffled = on_a_line(demand[place], np.argsort(place)[path], place)
        values.append(quickly(Instance(on_a_line(supply, path), shuffled, "euclidean")).forward["stretch"])
    instance = Instance(on_a_line(supply, path), on_a_line(demand, path), "euclidean")
    jump = np.eye(5) / 6
    jump[0, 4] = 1 / 6
    assert values == approx([values[0]] * 5) and values[0] < stretch_by_definition(instance, jump)[0] / 2


def most_flow_by_enumeration(instance, demand_graph, budget, least):
    """An LP for every support whose images are connected."""
    (n, m), best = instance.shape, 0.0
    groups = [(i,) for i in range(n)] + instance.supply.edges.tolist()
    for size in range(1, n * m + 1):
        for support in combinations(product(range(n), range(m)), size):
            images = [{j for i, j in support if i in group} for group in groups]
            if all(nx.is_connected(demand_graph.subgraph(image)) for image in images if image):
                rows = [[i == k for i, _ in support] for k in range(n)] + [
                    [j == k for _, j in support] for k in range(m)
                ]
                limits = [*instance.supply.mass, *instance.demand.mass, budget]
                solved = linprog(
                    [-1] * size,
                    [*rows, [instance.cost[pair] for pair in support]],
                    limits,
                    bounds=(least, None),
                )
                best = max(best, -solved.fun) if solved.success else best
    return best


@pytest.mark.parametrize("seed", range(3))
def test_the_unmatched_population_is_as_enumerated(seed):
    rng = np.random.default_rng(seed)
    masses, points = rng.dirichlet([8] * 3, 2), rng.random((3, 2))
    cost = cdist(points, points + 0.03)
    instance = Instance(Side(masses[0], [(0, 1), (1, 2)]), Side(masses[1], [(0, 2), (1, 2)]), cost)
    budget = ot.emd2(*masses, cost)
    free, connected = (
        most_flow_by_enumeration(instance, graph, budget, 0.1 / 3)
        for graph in (nx.complete_graph(3), instance.demand.graph())
    )
    least, most = emdcc.contrast(instance, work_limit=20).forward["unmatched"]
    assert free > connected and least - 1e-6 <= free - connected <= most + 1e-6 and most - least <= 1e-3


def test_without_time_the_interval_is_wide_but_true():
    path = list(pairwise(range(4)))
    instance = Instance(on_a_line([1] * 4, path), on_a_line([1] * 4, [(0, 2), (0, 3), (1, 3)]), "euclidean")
    hurried, proved = quickly(instance), emdcc.contrast(instance, work_limit=20)
    assert hurried.forward["unmatched"] == [0, 1] and hurried.stopped == "time limit"
    # The EMD is 0, so each minimum stays or idles, and of the three torn edges of a path two ends must idle.
    assert proved.forward["unmatched"] == approx([0.5, 0.5]) and proved.stopped is None
    assert hurried.verdict == proved.verdict == "differ"


def test_lost_transitions_go_by_weight_and_not_by_where_population_moves():
    mass, edges = np.array([0.4, 0.3, 0.2, 0.1]), [(0, 1), (1, 2), (2, 3)]
    found = quickly(
        Instance(on_a_line(mass, edges), on_a_line(mass[::-1], [(0, 1), (1, 2), (0, 3)]), "euclidean")
    )
    assert found.forward["lost"] == approx(0.02**0.5 / (0.12**0.5 + 0.06**0.5 + 0.02**0.5))
    assert found.backward["lost"] == approx(0.04**0.5 / (0.02**0.5 + 0.06**0.5 + 0.04**0.5))
    changes = {own["first"]: own["change"] for own in found.transitions}
    assert changes == {(0, 1): "kept", (1, 2): "kept", (2, 3): "lost", (0, 3): "new"}


@pytest.mark.parametrize("seed", range(12))
def test_rewiring_keeps_the_degrees_and_makes_no_more_pieces(seed):
    graph = [nx.random_labeled_tree(30, seed=seed), nx.gnm_random_graph(30, 25 + 5 * seed, seed=seed)][
        seed % 2
    ]
    copy = Network.of(np.ones(30), np.array(graph.edges)).rewired(Random(seed))
    after = Side(copy.mass, copy.edges).graph()
    assert dict(after.degree) == dict(graph.degree)
    assert nx.number_connected_components(after) <= nx.number_connected_components(graph)
    assert len(nx.intersection(graph, after).edges) < len(graph.edges) / 2
