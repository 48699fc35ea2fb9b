import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from emdcc_opt import InputError, Side

GRAPH = nx.Graph([("c", "a"), ("a", "d"), ("b", "d")])
MASS, EDGES = [1, 2, 3, 4], [[0, 1], [1, 2], [2, 3]]
DENSE = nx.to_numpy_array(GRAPH)


@pytest.mark.parametrize(
    "matrix",
    [
        *(DENSE, DENSE.tolist(), DENSE > 0, (DENSE > 0).tolist(), np.triu(DENSE) * -0.5, DENSE + np.eye(4)),
        *(
            DENSE.astype(np.float32),
            DENSE.astype(np.uint8),
            pd.DataFrame(DENSE > 0),
            sparse.csr_matrix(DENSE).todense(),
        ),
        *(sparse.csr_matrix(DENSE), sparse.lil_array(DENSE > 0), sparse.dok_array(DENSE)),
        sparse.coo_array(([1, 1, 1, 0], ([0, 1, 2, 0], [1, 2, 3, 3])), shape=(4, 4)),
    ],
)
def test_adjacency(matrix):
    assert Side(MASS, adjacency=matrix).edges.tolist() == EDGES


def test_a_frame_is_matched_by_its_names():
    frame = nx.to_pandas_adjacency(GRAPH).sort_index()
    for side in (
        Side(MASS, labels=list(GRAPH), adjacency=frame),
        Side(pd.Series(MASS, list(GRAPH)), adjacency=frame),
    ):
        assert (side.edges.tolist(), side.labels) == (EDGES, tuple(GRAPH))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_the_edges_of_a_graph(kind):
    graph = kind(GRAPH)
    for edges in (graph, graph.edges, graph.edges(), graph.edges(data=True), list(graph.edges())):
        assert Side(MASS, edges, list(graph)).edges.tolist() == EDGES
    assert Side(MASS, kind(nx.path_graph(4)).edges).edges.tolist() == EDGES
    shuffled = kind(nx.path_graph([2, 0, 3, 1]))
    assert Side(MASS, shuffled.edges, list(shuffled)).edges.tolist() == EDGES


@pytest.mark.parametrize("ones", [np.ones((2, 2)), np.ones((2, 2), int), [[1, 1], [1, 1]]])
def test_a_matrix_that_passes_for_edges_earns_a_warning(ones):
    with pytest.warns(UserWarning, match="adjacency="):
        assert Side([1, 1], ones).edges.tolist() == []


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"edges": DENSE}, "adjacency="),
        ({"edges": sparse.csr_array(DENSE)}, "adjacency="),
        ({"edges": GRAPH.edges}, "labels=list"),
        ({"edges": GRAPH.edges, "labels": list("abcx")}, "'d'"),
        ({"edges": EDGES, "adjacency": DENSE}, "keep one"),
        ({"adjacency": DENSE[:3]}, "3 rows"),
        ({"adjacency": [[0], [0, 1], [], []]}, "needs 4"),
        ({"adjacency": sparse.eye(3)}, "4 × 4"),
        ({"adjacency": np.where(DENSE, 1, np.inf)}, "give 0"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(InputError, match=words):
        Side(MASS, **given)
