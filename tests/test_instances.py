import json

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.check import judge
from emdcc_opt.library import FOLDER, library_answers, question_of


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


@pytest.mark.parametrize(
    ("family", "shape"), [("voronoi", (6, 12)), ("sparse", (5, 10)), ("grid", (25, 100)), ("path", (5, 10))]
)
def test_generators(family, shape):
    first, again, other = (
        emdcc.generate(family, 5, seed, demand_size=10, demand_total=2) for seed in (1, 1, 2)
    )
    assert first.shape == shape
    assert first.to_dict() == again.to_dict()
    assert first.supply.mass.tolist() != other.supply.mass.tolist()
    assert (first.supply.mass.sum(), first.demand.mass.sum()) == (approx(1), approx(2))
    assert nx.is_connected(first.demand.graph())


def test_voronoi_masses_are_the_areas_nearest_to_each_point():
    side = emdcc.generate("voronoi", 10, 1).supply
    probes = (np.indices((400, 400)).reshape(2, -1).T + 0.5) / 40
    nearest = np.linalg.norm(probes[:, None] - side.coords, axis=2).argmin(axis=1)
    assert side.mass == approx(np.bincount(nearest) / len(probes), abs=1e-3)


def test_every_stored_plan_is_admissible_and_has_its_value():
    answers = library_answers()
    assert len(answers) >= 100
    assert {record["status"] for record in answers} == {"optimal", "infeasible", "open"}
    for record in (record for record in answers if record["objective"] is not None):
        report = judge(question_of(record), record["plan"])
        assert report.admissible, record["instance"]
        assert (report.flow if record["problem"] == "ccc" else report.cost) == approx(
            record["objective"], rel=2e-6, abs=2e-6
        )


def test_the_library_is_under_5_mb():
    assert sum(path.stat().st_size for path in FOLDER.rglob("*")) < 5_000_000
