"""Answers from the report, from enumeration, and from outside prototypes."""

import csv

import pytest
from builders import ENGINES, unaided
from cross_check import disagreements
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.folder import read_questions
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch.answer import METHODS, answer

FIGURE_2 = {0: None, 2: None, 3: (45, True), 4: (29, True), 5: (13, False), 9: (13, False)}


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.parametrize("edges", FIGURE_2)
def test_figure_2(method, edges):
    fig2 = emdcc.read("fig2")
    for result in (emdcc.solve(fig2, "cc", method, max_edges=edges), unaided(fig2, method, max_edges=edges)):
        if FIGURE_2[edges] is None:
            assert (result.status, result.plan) == ("infeasible", None)
        else:
            assert (result.status, result.objective_exact, result.attained) == ("optimal", *FIGURE_2[edges])
            assert result.cost == approx(result.objective, rel=1e-6)
            assert emdcc.check(fig2, result.plan, max_edges=edges).admissible


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.slow
def test_every_tiny_case(shared, method):
    folder = shared / "cases" / "tiny"
    with (folder / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 100
    cases = list(zip(rows, read_questions(folder), strict=True))
    for row, task in cases[:: {"compact": 4, "milp": 2}.get(method, 1)]:  # on these, exact runs milp too
        result = answer(task.question, Settings(method))
        assert result.status == row["status"], row
        if result.status == "optimal":
            assert result.objective == approx(float(row["objective"]), rel=1e-6, abs=1e-9), row
            assert str(result.attained).lower() == row["attained"].lower(), row


@pytest.mark.parametrize("first", range(0, 200, 25))
@pytest.mark.slow
def test_all_methods_against_enumeration(first):
    assert [line for seed in range(first, first + 25) for line in disagreements(seed, list(METHODS))] == []


@pytest.mark.parametrize(("method", "largest"), [("milp", 6), ("search", 18)])
def test_proved_benchmark_rows(shared, method, largest):
    tasks = [
        t
        for t in read_questions(shared / "cases" / "benchmark")
        if t.known and max(t.question.shape) <= largest
    ]
    assert len(tasks) >= 6
    for task in tasks:
        result = answer(task.question, Settings(method))
        assert (result.status, result.objective) == ("optimal", approx(task.known.objective, rel=2e-6))


def test_a_result_records_its_seed_threads_and_limit(cli):
    assert cli("solve fig2 -M 4 --seed 7 --threads 2 --time-limit 9 -o result.json").status == 0
    assert emdcc.read_result("result.json").settings == {
        "seed": 7,
        "threads": 2,
        "time_limit": 9,
        "work_limit": None,
    }
    model = emdcc.build_model(emdcc.read("fig2"), max_edges=4)
    assert emdcc.solve_model(model).settings == {
        "seed": 0,
        "threads": 1,
        "time_limit": None,
        "work_limit": None,
    }
