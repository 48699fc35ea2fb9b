"""Arrays from pandas, SciPy and NumPy mean what their labels and masks say."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import emdcc_opt as emdcc
from emdcc_opt import InputError, Instance, Plan, Side

pytestmark = pytest.mark.filterwarnings("error")
SUPPLY, DEMAND = Side([3, 1], [(0, 1)], ["a", "b"]), Side([3, 1], [(0, 1)], ["x", "y"])
COST = [[1, 5], [7, 2]]  # the EMD is 3·1 + 1·2
FRAME = pd.DataFrame(COST, ["a", "b"], ["x", "y"])
TABLE = pd.DataFrame({"name": list("abc"), "mass": [1, 2, 3], "x": [4, 5, 6], "y": [7, 8, 9]}, [2, 5, 7])
NAMED = TABLE.set_index("name")


@pytest.mark.parametrize(
    "cost",
    [
        *(FRAME, FRAME[["y", "x"]], FRAME.iloc[::-1], FRAME.iloc[::-1, ::-1], pd.DataFrame(COST)),
        FRAME[["y", "x"]].reset_index(drop=True),
        [row[::-1] for _, row in FRAME.iterrows()],
        sparse.csr_matrix(COST),
        np.ma.array(COST),
    ],
)
def test_costs_follow_their_labels(cost):
    instance = Instance(SUPPLY, DEMAND, cost)
    assert (instance.cost.tolist(), emdcc.solve(instance, "emd").objective) == (COST, 5)


def test_a_default_index_is_no_label():
    side = Side(pd.Series([3, 1]), labels=[1, 0])
    assert side.mass.tolist() == [3, 1]
    assert Instance(side, side, pd.DataFrame(COST)).cost.tolist() == COST
    assert Instance(Side([3, 1]), Side([3, 1]), FRAME).cost.tolist() == COST


def test_numbers_that_a_csv_file_made_texts():
    side = Side([3, 1], labels=[10, 20])
    assert Instance(side, side, pd.DataFrame([[5, 1], [2, 7]], [10, 20], ["20", "10"])).cost.tolist() == COST


@pytest.mark.parametrize(
    ("cost", "words"),
    [
        (FRAME.rename(columns={"y": "z"}), "the column 'z', which is no label, and none for 'y'"),
        (FRAME.iloc[:1], "no row for the label 'b'"),
        (FRAME.iloc[[0, 1, 0]], "the row 'a' twice"),
        (FRAME.T, "give cost.T"),
    ],
)
def test_a_label_that_does_not_match_is_named(cost, words):
    with pytest.raises(InputError, match=words):
        Instance(SUPPLY, DEMAND, cost)
    graphs = [nx.path_graph(side.labels) for side in (SUPPLY, DEMAND)]
    for graph in graphs:
        nx.set_node_attributes(graph, 1, "mass")
    with pytest.raises(InputError, match=words):
        Instance.from_graphs(*graphs, cost=cost)


def test_what_is_ambiguous_keeps_its_reading_with_a_warning():
    graph = nx.path_graph([1, 0])
    nx.set_node_attributes(graph, 1, "mass")
    with pytest.warns(UserWarning, match="matched to the labels"):
        assert Instance.from_graphs(graph, graph, cost=pd.DataFrame(COST)).cost.tolist() == [[2, 7], [5, 1]]
    with pytest.warns(UserWarning, match="in the order given"):
        assert Instance(Side([3, 1]), Side([3, 1]), pd.DataFrame(COST, [1, 0])).cost.tolist() == COST
    with pytest.warns(UserWarning, match="by position"):
        assert Side(TABLE["mass"], labels=list("abc")).mass.tolist() == [1, 2, 3]
    with pytest.warns(UserWarning, match="is a set"):
        Side({3, 1})


@pytest.mark.parametrize(
    "make",
    [
        lambda: Side(NAMED["mass"][::-1], (), list("abc"), NAMED[["x", "y"]][::-1], NAMED["x"][::-1]),
        lambda: Side(NAMED["mass"], (), None, NAMED[["x", "y"]][::-1], NAMED["x"][::-1]),
        lambda: Side(NAMED[["mass"]], (), None, NAMED[["x", "y"]], [4, 5, 6]),
        lambda: Side(TABLE["mass"][::-1], (), TABLE["name"], TABLE[["x", "y"]], TABLE["x"]),
    ],
)
def test_the_columns_of_a_table_stay_together(make):
    side = make()
    assert (side.labels, side.mass.tolist(), side.energy.tolist()) == (("a", "b", "c"), [1, 2, 3], [4, 5, 6])
    assert side.coords.tolist() == [[4, 7], [5, 8], [6, 9]]


def test_a_frame_is_not_taken_for_the_names_of_its_columns():
    assert Side([1, 1], coords=pd.DataFrame([[5, 6], [7, 8]])).coords.tolist() == [[5, 6], [7, 8]]
    with pytest.raises(InputError, match="2 columns"):
        Side(pd.DataFrame([[3, 1]]))


def test_saddles_and_adjacency_follow_their_index():
    edges = pd.DataFrame([(0, 1), (1, 2)], ["p", "q"])
    assert Side([1] * 3, edges, saddle=pd.Series({"q": 9, "p": 4})).saddle.tolist() == [4, 9]
    from_csv = pd.DataFrame([[0, 1, 0], [1, 0, 0], [0, 0, 0]], columns=list("cba"))
    assert Side([1] * 3, labels=list("abc"), adjacency=from_csv).edges.tolist() == [[1, 2]]
    with pytest.raises(InputError, match="'c'"):
        Side([1] * 3, labels=list("abd"), adjacency=from_csv)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix, sparse.coo_matrix, sparse.dok_array])
def test_absent_costs_are_free_with_a_warning(kind):
    with pytest.warns(UserWarning, match="2 absent entries were read as free.*to forbid them"):
        assert Instance(SUPPLY, DEMAND, kind(np.diag([1, 2]))).cost.tolist() == [[1, 0], [0, 2]]


def test_a_mask_forbids_a_pair_and_drops_an_edge_or_a_flow():
    mask = [[True, False], [False, False]]
    for cost in (masked := np.ma.array(COST, mask=mask), list(masked), [list(row) for row in masked]):
        assert Instance(SUPPLY, DEMAND, cost).cost.tolist() == [[np.inf, 5], [7, 2]]
    assert Side([1, 1], adjacency=np.ma.array(np.ones((2, 2), bool), mask=1 - np.eye(2))).edges.size == 0
    flows = np.ma.array([[3, 9], [0, 1]], mask=[[0, 1], [0, 0]])
    assert emdcc.check(Instance(SUPPLY, DEMAND, COST), flows).cost == 5
    assert Plan([0, 1], [0, 1], np.ma.array([3, 9], mask=[0, 1])) == [(0, 0, 3)]


@pytest.mark.parametrize("key", ["mass", "energy", "coords", "labels", "edges", "saddle"])
def test_any_other_mask_is_refused(key):
    values = np.ma.array([[0, 1], [1, 0]] if key in ("coords", "edges") else [1, 2])
    values[1] = np.ma.masked
    with pytest.raises(InputError, match=rf"{key}\[1\].* is masked"):
        Side(**{"mass": [1, 1], "edges": [(0, 1), (1, 0)], key: values})


def test_plans_as_frames_and_series():
    instance, flows = (
        Instance(SUPPLY, DEMAND, COST),
        pd.DataFrame([[3, 0], [0, 1]], FRAME.index, FRAME.columns),
    )
    for plan in (flows[["y", "x"]], flows[["y", "x"]].stack(), pd.DataFrame(flows.to_numpy())):
        assert emdcc.check(instance, plan).cost == 5
    assert "'z'" in emdcc.check(instance, flows.rename(columns={"y": "z"})).violations[0]
    assert Plan(pd.Series({"p": 0, "q": 1}), [0, 1], pd.Series({"q": 1, "p": 3})) == [(0, 0, 3), (1, 1, 1)]
    with pytest.raises(InputError, match="whole index"):
        Plan([0.5], [0], [1])
