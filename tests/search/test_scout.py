import pytest

import emdcc_opt as emdcc
from emdcc_opt.core.question import Question
from emdcc_opt.io.library import library_answers
from emdcc_opt.search import setup
from emdcc_opt.search.scout import Scout


def test_it_finds_the_plan_that_the_model_proves_best():
    instance = emdcc.generate("sparse", 7, 3)
    question = Question.of(instance, "cc", 13, ties="generic")
    scout = Scout(question, 1.0, seed=0)
    assert scout.try_again() and scout.try_again()
    found = scout.state["best"] * setup.new_state(question, 1.0)[1]
    assert found == pytest.approx(emdcc.solve(instance, method="milp", max_edges=13).objective)


def test_near_a_plan_it_improves_on_the_greedy_and_holds_the_other_supplies():
    (known,) = (r for r in library_answers() if (r["instance"], r["problem"]) == ("voronoi-25-7", "ccc"))
    instance, asked = emdcc.read("voronoi-25-7"), {key: known[key] for key in ("max_edges", "budget")}
    greedy = emdcc.solve(instance, "ccc", "greedy")
    scout = Scout(Question.of(instance, "ccc", **asked), 1.0, seed=0)
    for _ in range(5):
        scout.try_again(-greedy.objective, near=greedy.plan)
    changed = set(setup.read_pairs(scout.state["best_support"])) ^ {(i, j) for i, j, _ in greedy.plan}
    assert greedy.objective < -scout.state["best"] <= known["objective"] + 1e-9
    assert 0 < len({i for i, _ in changed}) <= 16
