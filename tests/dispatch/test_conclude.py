"""The door refuses a result whose numbers are out of order."""

from dataclasses import replace

import pytest

import emdcc_opt as emdcc
from emdcc_opt.core.question import Question
from emdcc_opt.core.run import Run
from emdcc_opt.dispatch.conclude import build_result
from emdcc_opt.dispatch.verify import disagreement
from emdcc_opt.valuation.offer import offer_support


@pytest.fixture
def run():
    """Figure 2 with M = 4, proved at 29."""
    run = Run(Question.of(emdcc.read("fig2"), max_edges=4, ties="exact"))
    offer_support(run, [(i, j) for i, j, _ in best().plan])
    run.exhausted()
    assert build_result(run).objective == 29
    return run


def best():
    return emdcc.solve(emdcc.read("fig2"), max_edges=4)


@pytest.mark.parametrize(("name", "value"), [("lp_bound", 29.001), ("bound", 29.001), ("infeasible", True)])
def test_a_claim_that_the_plan_beats(run, name, value):
    setattr(run, name, value)
    with pytest.raises(emdcc.SolverError, match="admissible plan has the value 29"):
        build_result(run)


def test_an_objective_that_is_not_the_plans(run):
    run.best, run.bound = replace(run.best, value=28.999), 28.999
    with pytest.raises(emdcc.SolverError, match="its plan has the value 29"):
        build_result(run)


def test_engines_must_agree_on_attainment():
    assert "not attained" in disagreement(best(), replace(best(), attained=False))
