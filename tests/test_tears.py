import networkx as nx
import pandas as pd
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt import Instance, Side
from emdcc_opt.plotting import plot_tears
from emdcc_opt.plotting.figure import blank


@pytest.fixture
def torn():
    """The EMD's plan sends a to w, b to z and c to y. The demands are a path."""
    supply = Side([5, 2, 3], [(1, 2), (0, 1)], labels=list("abc"), energy=[0, 1, 2], saddle=[9, 4])
    demand = Side([5, 0, 3, 2], [(0, 1), (1, 2), (2, 3)], labels=list("wxyz"), energy=[0, 1, 2, 3])
    return Instance(supply, demand, [[0, 1, 1, 1], [1, 1, 1, 0], [1, 1, 0, 1]])


def test_a_tear_has_its_saddle_and_the_mass_that_must_move(torn):
    row = {
        "source": "a",
        "target": "b",
        "saddle": 4,
        "stray_mass": 2,
        "stray_from": "b",
        "stray_to": "z",
        "steps": 3,
    }
    assert emdcc.tears(torn).to_dict("records") == [row]
    other = [("a", "w", 3), ("a", "z", 2), ("b", "w", 2), ("c", "y", 3)]
    assert emdcc.tears(torn, other)["moved"].tolist() == [4]


@pytest.mark.parametrize("name", ["sparse-12-1", "voronoi-20-1", "sparse-9-total0.95-1"])
def test_the_tears_are_the_edges_that_the_checker_finds_broken(name):
    instance = emdcc.read(name)
    emd, rows = emdcc.solve(instance, "emd"), emdcc.tears(instance)
    assert sorted(zip(rows.source, rows.target)) == sorted(own for own in emd.check.broken if len(own) == 2)
    flows, graph = emd.plan.to_matrix(), instance.demand.graph()
    for row in rows.itertuples():
        sent = flows[row.source] + flows[row.target]
        pieces = nx.connected_components(graph.subgraph(sent.nonzero()[0]))
        assert row.stray_mass == approx(sent.sum() - max(sent[list(piece)].sum() for piece in pieces))


def test_the_arch_reaches_the_saddle(torn):
    (arch,) = (own for own in plot_tears(torn, ax=blank()).collections if own.get_gid() == "tear")
    heights = arch.get_segments()[0][:, 1]
    assert (heights[0], heights.max(), heights[-1]) == approx((0, 4, 1))


def test_the_command_and_the_frontier_agree(cli, torn):
    emdcc.write(torn, "a.json")
    rows = cli("tears a.json --json -o tears.csv --plot tears.svg").json["rows"]
    assert rows == cli("frontier a.json --json").json["tears"] == pd.read_csv("tears.csv").to_dict("records")
    emdcc.write(Instance(torn.supply, torn.supply, [[0, 1, 1], [1, 0, 1], [1, 1, 0]]), "same.json")
    assert "tears 0 of the 2 edges" in cli("tears same.json -o none.tex --plot none.svg").out
