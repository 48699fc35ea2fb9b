"""Method `exact` at sizes that it cannot prove."""

import threading

import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.bounds.cutting import CuttingPlanes
from emdcc_opt.core.question import Question
from emdcc_opt.core.run import Run, Stop
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch import attainment, exact
from emdcc_opt.dispatch.answer import answer
from emdcc_opt.io.library import library_answers, question_of
from emdcc_opt.portfolio.components.search import TreeSearch

LARGE = emdcc.generate("voronoi", 220, 1)


@pytest.fixture
def until_both_sides_moved(monkeypatch):
    """Stop by progress, and not by the clock."""
    poll = Run.poll

    def stop_then(run):
        has_plan = run.best and run.best.value == approx(run.lp_bound, rel=0.03)
        if has_plan and (run.notes or run.sign * (run.bound - run.lp_bound) > 1e-5 * run.lp_bound):
            raise Stop
        poll(run)

    monkeypatch.setattr(Run, "poll", stop_then)


def idle(component):
    while True:
        component.run.advance(0.01)


def solved(problem, **settings):
    greedy = emdcc.solve(LARGE, "ccc", "greedy")
    limits = (greedy.edges, greedy.cost) if problem == "ccc" else (sum(LARGE.shape) - 1, None)
    question = Question.of(LARGE, problem, *limits)
    return answer(question, Settings(compile_first=True, time_limit=40, **settings)), question


@pytest.mark.parametrize(("problem", "threads"), [("cc", 2), ("ccc", 1), ("ccc", 3)])
def test_past_the_size_of_a_model_there_is_a_plan_and_a_bound(until_both_sides_moved, problem, threads):
    result, question = solved(problem, threads=threads)
    assert (result.status, result.method) == ("feasible", "interval") and result.gap < 0.03
    limits = {"max_edges": question.max_edges, "budget": question.budget}
    assert emdcc.check(LARGE, result, problem, **limits).admissible
    assert ("general position" in result.assumes) == (problem == "cc")


def test_a_failure_of_the_bounds_is_named_and_the_plans_go_on(until_both_sides_moved, monkeypatch):
    def fail(self):
        raise RuntimeError("planted")

    monkeypatch.setattr(CuttingPlanes, "solve", fail)
    result, _ = solved("ccc")
    assert result.gap < 0.03 and "regions failed (planted)" in result.message


def test_a_bound_that_a_plan_beats_is_an_error_and_no_proof(monkeypatch):
    monkeypatch.setattr(CuttingPlanes, "solve", lambda self: 1e6)
    with pytest.raises(emdcc.SolverError, match="but an admissible plan has"):
        solved("ccc")


def test_without_a_time_limit_it_ends_and_says_why(monkeypatch):
    monkeypatch.setattr(exact, "UNLIMITED_SECONDS", 0.2)
    result = emdcc.solve(LARGE, "ccc", max_edges=300, budget=0.3)
    assert result.status == "feasible" and "without a time limit" in result.message


@pytest.mark.slow
def test_it_proves_what_the_library_has(monkeypatch):
    monkeypatch.setattr(TreeSearch, "solve", idle)
    record = next(r for r in library_answers() if (r["instance"], r["problem"]) == ("voronoi-30-2", "ccc"))
    before = threading.active_count()
    result = answer(question_of(record), Settings(compile_first=True, decide_attained=False))
    assert (result.status, result.method) == ("optimal", "interval")
    assert result.objective == approx(record["objective"], rel=1e-6) and threading.active_count() <= before


def test_a_reduction_goes_straight_to_the_model():
    result = emdcc.solve(emdcc.generate("3-partition", 17, 1), time_limit=1)
    assert result.method == "milp" and list(result.stats["components"]) == ["milp"]


@pytest.mark.slow
def test_attainment_gets_only_a_while_after_a_proof_by_regions(monkeypatch):
    monkeypatch.setattr(TreeSearch, "solve", idle)
    monkeypatch.setattr(attainment, "EFFORT_WITHOUT_A_TREE", 0.0)
    monkeypatch.setattr(Run, "attainment_open", property(lambda run: run.proved))
    monkeypatch.setattr(TreeSearch, "decide_attainment", idle)
    record = next(r for r in library_answers() if (r["instance"], r["problem"]) == ("voronoi-30-2", "ccc"))
    result = answer(question_of(record), Settings(compile_first=True))
    assert (result.status, result.method) == ("optimal", "interval") and "stopped" not in result.stats
    assert result.message == "attainment was left undecided"
