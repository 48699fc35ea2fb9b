import json

import networkx as nx

import emdcc_opt as emdcc


def test_graphs_with_any_labels_keep_them(tmp_path):
    first, second = nx.path_graph([(0, 1), "b", frozenset([2])]), nx.path_graph([3.5, "01", 1])
    nx.set_node_attributes(first, dict(zip(first, [8, 5, 4])), "w")
    nx.set_node_attributes(second, dict(zip(second, [4, 3, 6])), "w")
    instance = emdcc.Instance.from_graphs(first, second, mass="w", cost=emdcc.read("fig2").cost)
    result = emdcc.solve(instance, max_edges=4)
    assert result.objective == 29
    assert ((0, 1), 3.5, 4) in result.labelled_plan()
    emdcc.write(instance, tmp_path / "a.json")
    again = emdcc.read(tmp_path / "a.json")
    assert again.demand.labels == (3.5, "01", 1)
    for name in ("plan.csv", "plan.json"):
        emdcc.write_result(result, tmp_path / name)
        assert result.plan == emdcc.read_plan(tmp_path / name, again)
    assert json.loads((tmp_path / "plan.json").read_text())["check"]["admissible"]
