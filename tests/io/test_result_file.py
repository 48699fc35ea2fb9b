import json

import pytest
from builders import ROOT, rescaled

import emdcc_opt as emdcc

ASKED = [
    {"max_edges": 4},
    {"max_edges": 2},
    {"max_edges": 5, "normalize": True},
    {"problem": "ccc", "budget": 7, "min_flow": 0.5, "connectivity": "full"},
    {"method": "greedy", "max_edges": 2},
]


@pytest.mark.parametrize("name", ["fig2", "path-4-1"])
@pytest.mark.parametrize("asked", ASKED, ids=str)
def test_a_result_comes_back_whole(tmp_path, name, asked):
    instance, path = (
        emdcc.read("fig2") if name == "fig2" else emdcc.generate("path", 4, 1),
        tmp_path / "r.json",
    )
    emdcc.write_result(result := emdcc.solve(instance, **asked), path)
    for again in (emdcc.read_result(path), emdcc.read_result(path, instance)):
        assert (again.to_dict(), again.summary(), again.labelled_plan()) == (
            result.to_dict(),
            result.summary(),
            result.labelled_plan(),
        )
        assert result.plan is None or again.plan.to_sparse().shape == instance.shape


@pytest.mark.parametrize("labels", [None, ["=a", "01", "NA"], [2, 0, 1], [7, 10**12, 9]], ids=str)
def test_a_table_gives_its_plan(tmp_path, labels):
    fig2 = emdcc.read("fig2")
    instance = emdcc.Instance(
        *(emdcc.Side(s.mass, s.edges, labels) for s in (fig2.supply, fig2.demand)), fig2.cost
    )
    emdcc.write_result(result := emdcc.solve(instance, max_edges=4), path := tmp_path / "plan.csv")
    judged, alone = emdcc.read_result(path, instance), emdcc.read_result(path)
    assert (judged.status, judged.objective, judged.plan) == ("feasible", 29, result.plan)
    assert (alone.status, alone.labelled_plan()) == ("unknown", result.labelled_plan())


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "releases").glob("*/result*.json")), ids=lambda path: path.name
)
def test_the_results_of_old_releases(path):
    stored = json.loads(path.read_text(encoding="utf-8"))
    for instance in (None, emdcc.read(path.with_name("instance.json"))):
        again = emdcc.read_result(path, instance).to_dict()
        assert {key: again[key] for key in stored} == stored


def test_another_instance_is_refused(tmp_path):
    fig2 = emdcc.read("fig2")
    emdcc.write_result(emdcc.solve(fig2, max_edges=4), path := tmp_path / "r.json")
    for other in (rescaled(fig2, mass=2), rescaled(fig2, cost=2), emdcc.read("unattained")):
        with pytest.raises(emdcc.InputError, match="give the instance that it answers"):
            emdcc.read_result(path, other)
    with pytest.raises(emdcc.InputError, match="give an Instance"):
        emdcc.solve(emdcc.read_result(path).instance)


@pytest.mark.parametrize("junk", ["x", [[]], {"a": 1}, -1.5])
def test_a_damaged_field_is_named_or_harmless(tmp_path, junk):
    whole, refused = emdcc.solve(emdcc.read("fig2"), max_edges=4).to_dict(), set()
    for key in whole:
        (path := tmp_path / "r.json").write_text(json.dumps({**whole, key: junk}))
        try:
            assert emdcc.read_result(path).summary()
        except emdcc.InputError:
            refused.add(key)
    assert {"format", "version", "status", "problem", "plan", "check", "attained", "shape"} <= refused


def test_whole_numbers_saved_as_floats(tmp_path):
    (path := tmp_path / "plan.csv").write_text("supply,demand,flow\n0.0,2.0,4.0\n")
    assert emdcc.read_result(path).plan == [(0, 2, 4.0)]


def test_a_result_keeps_the_release_that_computed_it(tmp_path):
    emdcc.write_result(emdcc.solve(emdcc.read("fig2")), path := tmp_path / "r.json")
    data = json.loads(path.read_text())
    assert (data.pop("release"), data["totals"]) == (emdcc.__version__, [17, 13])
    assert f"version: {emdcc.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    path.write_text(json.dumps(data))
    assert emdcc.read_result(path, emdcc.read("fig2")).release is None
