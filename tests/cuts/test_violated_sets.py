"""The sets in which cuts are looked for, against networkx."""

import networkx as nx
import numpy as np
import pytest

from emdcc_opt.cuts.forest import sets_with_few_exits
from emdcc_opt.cuts.separators import separators_toward


@pytest.mark.parametrize("seed", range(20))
def test_each_separator_separates_and_needs_all_its_vertices(seed):
    graph = nx.gnm_random_graph(14, 18, seed)
    around = [set(graph[vertex]) for vertex in graph]
    for goal in set(graph) - around[0] - {0}:
        found = list(separators_toward({0}, {goal}, around))
        steps = nx.shortest_path_length(graph, 0).get(goal)
        assert len(found) == steps - 1 if steps else found == [set()]
        for separator in found:
            assert not nx.has_path(nx.restricted_view(graph, separator, []), 0, goal)
            assert all(
                nx.has_path(nx.restricted_view(graph, separator - {s}, []), 0, goal) for s in separator
            )


def test_both_sides_of_each_edge_of_the_heaviest_tree_are_tried():
    graph, random = nx.complete_bipartite_graph(4, 5), np.random.default_rng(1)
    (tail, head), weight = np.array(graph.edges).T, random.random(20)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weight)), "weight")
    tree, found = (
        nx.maximum_spanning_tree(graph),
        set(map(frozenset, sets_with_few_exits(9, tail, head, [weight]))),
    )
    for edge in tree.edges:
        assert set(map(frozenset, nx.connected_components(nx.restricted_view(tree, [], [edge])))) <= found
