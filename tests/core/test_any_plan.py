import networkx as nx
import numpy as np
import pandas as pd
import pytest

import emdcc_opt as emdcc

MATRIX = [[4, 0, 0], [0, 3, 2], [0, 0, 4]]
LABELS = [None, ["a", "b", "c"], [2, 0, 1], [1, 2, 3], [(0, 1), "01", 1.5]]


def labelled(labels):
    fig2 = emdcc.read("fig2")
    return emdcc.Instance(
        *(emdcc.Side(s.mass, s.edges, labels) for s in (fig2.supply, fig2.demand)), fig2.cost
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("labels", LABELS, ids=str)
def test_every_form_of_a_plan_is_judged_alike(labels, tmp_path):
    instance = labelled(labels)
    result = emdcc.solve(instance, max_edges=4)
    plan = result.plan
    assert plan.to_sparse().toarray().tolist() == plan.to_matrix().tolist() == MATRIX
    graph = plan.to_networkx()
    assert (len(graph), graph.size("flow"), nx.is_bipartite(graph)) == (6, 13, True)
    emdcc.write_result(result, tmp_path / "plan.csv")
    named = pd.DataFrame(result.labelled_plan(), columns=["Supply_label", "Demand_label", "Flow"])
    for form in (
        result.labelled_plan(),
        plan.to_frame(),
        plan.to_sparse(),
        graph,
        named,
        emdcc.read_plan(tmp_path / "plan.csv", instance),
    ):
        assert emdcc.check(instance, form, max_edges=4) == result.check


def test_frames_of_labels():
    instance = labelled(["a", "b", "c"])
    rows = pd.DataFrame({"to": list("abcc"), "amount": [4, 3, 2, 4], "from": list("abbc")})
    matrix = rows.pivot(index="from", columns="to", values="amount").iloc[::-1]
    assert [emdcc.check(instance, frame).cost for frame in (rows, matrix)] == [29, 29]
    assert "'x', which is no label" in emdcc.check(instance, rows.replace("a", "x")).violations[0]


def test_an_array_that_could_be_rows_stays_a_matrix():
    with pytest.warns(UserWarning, match="read as a matrix"):
        report = emdcc.check(labelled(None), np.array([[0, 0, 1], [1, 1, 1], [2, 2, 1]]), "ccc")
    assert report.edges == 7
