"""What the engines must do beyond tiny cases: agree, stop honestly, and keep to their limits."""

import random
import signal
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from builders import rescaled, unaided
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt import Instance, Side
from emdcc_opt.search import setup
from emdcc_opt.verify import disagreement


def random_question(seed):
    """Too large to enumerate, and with every keyword in play."""
    rng = random.Random(seed)
    family, total = rng.choice(["sparse", "path", "voronoi"]), rng.choice([1, 1, 0.7, 1.4])
    instance = emdcc.generate(
        family, rng.randint(4, 5), seed, demand_size=rng.randint(4, 5), demand_total=total
    )
    if rng.random() < 0.4:
        sides = (Side(np.round(side.mass * 14), side.edges) for side in (instance.supply, instance.demand))
        instance = Instance(*sides, np.round(instance.cost))
    asked = {"problem": rng.choice(["cc", "ccc"]), "connectivity": rng.choice(["pairwise", "full"])}
    asked["max_edges"] = sum(instance.shape) + rng.randint(-3, 0)
    asked["min_flow"] = rng.choice([0, 0, instance.supply.mass.sum() / 32])
    if asked["problem"] == "ccc":
        asked["budget"] = emdcc.solve(instance, "emd").objective * rng.uniform(0.3, 1.2)
    return instance, asked


def outcome(result):
    return result.status, result.objective and approx(result.objective, rel=1e-6), result.attained


@pytest.mark.parametrize("seed", range(40))
def test_the_two_engines_agree(seed):
    instance, asked = random_question(seed)
    model, search = (unaided(instance, method, **asked) for method in ("milp", "search"))
    assert model.status in ("optimal", "infeasible")
    assert outcome(model) == (search.status, search.objective, search.attained)


@pytest.mark.parametrize("method", ["milp", "search"])
@pytest.mark.parametrize("seed", range(100, 110))
def test_relabelling_and_rescaling_change_nothing(method, seed):
    instance, asked = random_question(seed)
    rng = np.random.default_rng(seed)
    orders = [rng.permutation(size) for size in instance.shape]
    sides = [
        Side(side.mass[order], np.argsort(order)[side.edges])
        for side, order in zip((instance.supply, instance.demand), orders)
    ]
    mass, cost = rng.choice([1e-9, 1.0, 1e12], 2)
    changed = rescaled(Instance(*sides, instance.cost[np.ix_(*orders)]), mass, cost)
    scaled = {
        key: asked[key] * factor
        for key, factor in (("min_flow", mass), ("budget", mass * cost))
        if key in asked
    }
    before, after = (
        emdcc.solve(instance, method=method, **asked),
        emdcc.solve(changed, method=method, **asked | scaled),
    )
    unit = mass if asked["problem"] == "ccc" else mass * cost
    assert outcome(before) == (after.status, after.objective and after.objective / unit, after.attained)


@pytest.mark.parametrize("seed", range(200, 212))
def test_more_edges_or_budget_never_hurt(seed):
    instance, asked = random_question(seed)
    sign, values = -1 if asked["problem"] == "ccc" else 1, []
    for more in range(4):
        wider = {"budget": asked["budget"] * (1 + more // 2)} if "budget" in asked else {}
        result = emdcc.solve(instance, **asked | wider | {"max_edges": asked["max_edges"] + more})
        values.append(np.inf if result.status == "infeasible" else sign * result.objective)
    assert all(later <= earlier + 1e-6 * abs(earlier) for earlier, later in pairwise(values))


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


@pytest.mark.parametrize("method", ["milp", "compact", "search"])
@pytest.mark.parametrize("stop", ["time limit", "interrupt"])
def test_a_stop_gives_a_checked_plan_and_a_true_bound(method, stop):
    instance = emdcc.read("voronoi-50-1")
    greedy = emdcc.solve(instance, "ccc", "greedy")
    asked = {"max_edges": greedy.edges, "budget": greedy.cost}
    pressed = []

    def press(progress):
        if not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    how = {"time_limit": 1} if stop == "time limit" else {"progress": press, "time_limit": 100}
    result = emdcc.solve(instance, "ccc", method, **asked, **how)
    assert (result.status, result.stats["stopped"]) == ("feasible", stop)
    assert emdcc.check(instance, result, "ccc", **asked).admissible
    assert result.bound >= max(result.objective, greedy.flow)
    assert "stopped by" in result.message


def test_the_search_still_proves_when_its_memory_is_full(monkeypatch):
    instance = emdcc.read("sparse-12-2")
    roomy = unaided(instance, "search", max_edges=23)
    monkeypatch.setattr(setup, "MEMORY_BYTES", 60_000)
    cramped = unaided(instance, "search", max_edges=23)
    assert outcome(cramped) == ("optimal", roomy.objective, roomy.attained)
    assert cramped.stats["nodes"] != roomy.stats["nodes"]


def test_verify_reports_agreement_and_raises_on_disagreement(monkeypatch):
    fig2 = emdcc.read("fig2")
    result = emdcc.solve(fig2, max_edges=4, verify=True)
    assert result.stats["verify"]["agree"] is True
    assert disagreement(result, replace(result, status="infeasible", objective=None, bound=None))
    monkeypatch.setattr("emdcc_opt.search.engine.Search.prove", lambda self: self.run.exhausted())
    with pytest.raises(emdcc.SolverError, match="disagree"):
        emdcc.solve(fig2, max_edges=3, verify=True)


def test_a_solver_that_breaks_down_is_an_error(monkeypatch):
    import highspy

    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: highspy.HighsModelStatus.kSolveError)
    with pytest.raises(emdcc.SolverError):
        emdcc.solve(emdcc.read("fig2"), method="milp", max_edges=4)


def test_a_large_model_is_refused_unless_a_shortcut_answers():
    instance = emdcc.generate("voronoi", 250, 1)
    with pytest.raises(emdcc.InputError, match="repair"):
        emdcc.solve(instance, max_edges=599)
    assert outcome(emdcc.solve(instance)) == ("optimal", emdcc.solve(instance, "emd").objective, False)


@pytest.mark.parametrize(
    ("solver", "module"), [("gurobi_persistent", "gurobipy"), ("cplex_persistent", "cplex")]
)
def test_persistent_solvers(solver, module):
    pytest.importorskip(module)
    assert outcome(unaided(emdcc.read("fig2"), "milp", solver=solver, max_edges=4)) == ("optimal", 29, True)


def test_a_false_infeasible_from_an_unvetted_solver_is_overruled(monkeypatch):
    from pyomo.opt import TerminationCondition

    from emdcc_opt.milp import other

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

    for _ in range(2):
        assert callers_own()
        assert unaided(emdcc.read("fig2"), "milp", max_edges=4).objective == 29
    assert callers_own()
