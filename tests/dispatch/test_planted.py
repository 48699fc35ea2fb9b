"""Questions with a known admissible plan, which no result may contradict."""

import csv
from dataclasses import replace
from itertools import islice

import pytest
from builders import ENGINES, program
from check_planted import contradiction, examine, instance_of, seeds_up_to
from planting import KINDS, plant
from pytest import approx

import emdcc_opt as emdcc

# Rescaling against min_flow; HiGHS on near fits and on spread costs; attainment within rounding.
ONCE_WRONG = [337, 457, 505, 726, 854, 917, 1032, 1133, 1677]


def assert_no_faults(seeds, methods, solver="highs", time_limit=0.3):
    outcomes = [examine(seed, methods, solver, time_limit) for seed in seeds]
    assert [fault for faults, _ in outcomes for fault in faults] == []
    assert any(statuses["proved"] for _, statuses in outcomes)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_share_of_the_planted_questions(kind):
    assert_no_faults(range(KINDS.index(kind), 128, len(KINDS)), [*ENGINES, "repair"])


@pytest.mark.parametrize("seed", ONCE_WRONG)
def test_questions_on_the_edge_of_a_tolerance(seed):
    assert_no_faults([seed], ENGINES, time_limit=2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solver", "seeds"), [("glpk", [117, 173, 374, 658, 734]), ("cbc", [421, 821]), ("scip", [])]
)
def test_other_solvers(solver, seeds):
    pytest.importorskip("pyscipopt") if solver == "scip" else program(solver.replace("glpk", "glpsol"))
    assert_no_faults([*seeds, *islice(seeds_up_to(5), 16)], ["milp", "compact", "search"], solver, 2)


def test_false_results_would_be_noticed():
    planted = plant(505)
    result = emdcc.solve(instance_of(planted), **planted.asked)
    assert contradiction(planted, result) is None
    for change in ({"status": "infeasible"}, {"bound": 1.00001 * planted.value}, {"objective": 0.06}):
        assert contradiction(planted, replace(result, **change))


@pytest.mark.parametrize("method", ["exact", "milp"])
def test_the_shared_questions(shared, method):
    folder = shared / "cases" / "planted"
    for row in csv.DictReader((folder / "questions.csv").read_text().splitlines()):
        asked = {"max_edges": int(row["max_edges"]), "min_flow": float(row["min_flow"] or 0)}
        result = emdcc.solve(
            emdcc.read(folder / f"{row['instance']}.json"), method=method, time_limit=1, **asked
        )
        assert result.status != "infeasible"
        assert result.bound <= float(row["plan_cost"]) * (1 + 1e-6)
        assert result.assumes == []


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.parametrize(
    ("name", "emd", "optimum"), [("near-1", 3.42605e-9, 3.458396e-9), ("near-7", 2.159809e-8, 2.422626e-8)]
)
def test_an_optimum_far_below_the_costs(shared, method, name, emd, optimum):
    instance = emdcc.read(shared / "cases" / "planted" / f"{name}.json")
    assert emdcc.solve(instance, "emd", method).objective == approx(emd, rel=1e-6, abs=0)
    result = emdcc.solve(instance, method=method, max_edges=8)
    assert (result.status, result.attained) == ("optimal", False)
    assert [result.bound, result.objective, result.cost] == approx([optimum] * 3, rel=1e-6, abs=0)
