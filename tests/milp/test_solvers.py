import pytest
from builders import outcome, random_question, unaided

import emdcc_opt as emdcc


@pytest.mark.parametrize("solver", ["scip", "scip_persistent", "appsi_highs"])
@pytest.mark.parametrize("seed", range(6))
def test_other_solvers(solver, seed):
    if solver.startswith("scip"):
        pytest.importorskip("pyscipopt")
    instance, asked = random_question(seed)
    search = unaided(instance, "search", **asked)
    assert outcome(unaided(instance, "milp", solver=solver, **asked)) == (
        search.status,
        search.objective,
        search.attained,
    )


def test_a_solver_that_breaks_down_is_an_error(monkeypatch):
    import highspy

    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: highspy.HighsModelStatus.kSolveError)
    with pytest.raises(emdcc.SolverError):
        emdcc.solve(emdcc.read("fig2"), method="milp", max_edges=4)


@pytest.mark.parametrize(
    ("solver", "module"), [("gurobi_persistent", "gurobipy"), ("cplex_persistent", "cplex")]
)
def test_persistent_solvers(solver, module):
    pytest.importorskip(module)
    assert outcome(unaided(emdcc.read("fig2"), "milp", solver=solver, max_edges=4)) == ("optimal", 29, True)


def test_a_false_infeasible_from_an_unvetted_solver_is_overruled(monkeypatch):
    from pyomo.opt import TerminationCondition

    from emdcc_opt.milp.solvers import other

    monkeypatch.setattr(other, "find_solver", lambda name: None)
    monkeypatch.setattr(
        other.OtherBackend, "_solve_within", lambda *_: (TerminationCondition.infeasible, False)
    )
    result = unaided(emdcc.read("fig2"), "milp", solver="glpk", max_edges=4)
    assert (result.status, result.objective, "HiGHS took over" in result.message) == ("optimal", 29, True)


def test_a_caller_keeps_its_own_thread_count_for_highs():
    import highspy

    def callers_own():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        highs.maximize(highs.addBinary())
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    highspy.Highs.resetGlobalScheduler(True)  # other tests call HiGHS themselves, and leave their pool
    for _ in range(2):
        assert callers_own()
        assert unaided(emdcc.read("fig2"), "milp", max_edges=4).objective == 29
    assert callers_own()


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_scip_frees_a_model_after_the_next_was_begun(monkeypatch):
    pytest.importorskip("pyscipopt")
    from emdcc_opt.milp.solvers.scip import ScipBackend

    solve = ScipBackend.solve

    def solve_and_begin_another(backend, hooks):
        outcome = solve(backend, hooks)
        backend.columns = []
        backend.scip.freeProb()
        return outcome

    monkeypatch.setattr(ScipBackend, "solve", solve_and_begin_another)
    assert unaided(emdcc.read("fig2"), "milp", solver="scip", max_edges=4).objective == 29
