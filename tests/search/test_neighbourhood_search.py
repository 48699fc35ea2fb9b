import pytest

import emdcc_opt as emdcc
from emdcc_opt.core.question import Question
from emdcc_opt.io.library import library_answers
from emdcc_opt.search import setup
from emdcc_opt.search.neighbourhoods import NeighbourhoodSearch


def test_it_finds_the_plan_that_the_model_proves_best():
    instance = emdcc.generate("sparse", 7, 3)
    question = Question.of(instance, "cc", 13, ties="generic")
    lns = NeighbourhoodSearch(question, 1.0, seed=0)
    assert lns.try_again() and lns.try_again()
    found = lns.state["best"] * setup.new_state(question, 1.0)[1]
    assert found == pytest.approx(emdcc.solve(instance, method="milp", max_edges=13).objective)


def test_near_a_plan_it_improves_on_the_greedy_and_holds_the_other_supplies():
    (known,) = (r for r in library_answers() if (r["instance"], r["problem"]) == ("voronoi-25-7", "ccc"))
    instance, asked = emdcc.read("voronoi-25-7"), {key: known[key] for key in ("max_edges", "budget")}
    greedy = emdcc.solve(instance, "ccc", "greedy")
    lns = NeighbourhoodSearch(Question.of(instance, "ccc", **asked), 1.0, seed=0)
    for _ in range(5):
        lns.try_again(-greedy.objective, near=greedy.plan)
    changed = set(setup.read_pairs(lns.state["best_support"])) ^ {(i, j) for i, j, _ in greedy.plan}
    assert greedy.objective < -lns.state["best"] <= known["objective"] + 1e-9
    assert 0 < len({i for i, _ in changed}) <= 16
