"""What the engines must do beyond tiny cases: agree, stop honestly, and keep to their limits."""

import signal
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from builders import outcome, random_question, rescaled, unaided

import emdcc_opt as emdcc
from emdcc_opt import Instance, Side
from emdcc_opt.dispatch.verify import disagreement


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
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


def test_verify_reports_agreement_and_raises_on_disagreement(monkeypatch):
    fig2 = emdcc.read("fig2")
    result = emdcc.solve(fig2, max_edges=4, verify=True)
    assert result.stats["verify"]["agree"] is True
    assert disagreement(result, replace(result, status="infeasible", objective=None, bound=None))
    monkeypatch.setattr("emdcc_opt.search.engine.Search.prove", lambda self: self.run.exhausted())
    with pytest.raises(emdcc.SolverError, match="disagree"):
        emdcc.solve(fig2, max_edges=3, verify=True)


def test_verify_keeps_out_of_the_tree_while_the_rounds_finish(monkeypatch):
    monkeypatch.setattr("emdcc_opt.milp.schedule.Schedule._take_turns", None)
    result = emdcc.solve(emdcc.read("sparse-6-1"), max_edges=11, verify=True)
    assert result.stats["verify"]["independent"] and "verified: " in result.message


def test_verify_says_when_it_needed_the_tree(monkeypatch):
    monkeypatch.setattr("emdcc_opt.dispatch.verify.UNLIMITED_SECONDS", 0)
    result = emdcc.solve(emdcc.read("sparse-6-1"), max_edges=11, verify=True)
    assert result.stats["verify"]["agree"] and not result.stats["verify"]["independent"]
    assert "counts cycles" in result.message


def test_a_large_model_is_refused_unless_a_shortcut_answers():
    instance = emdcc.generate("voronoi", 250, 1)
    with pytest.raises(emdcc.InputError, match="repair"):
        emdcc.solve(instance, method="milp", max_edges=599)
    assert outcome(emdcc.solve(instance)) == ("optimal", emdcc.solve(instance, "emd").objective, False)
