import numpy as np
from pytest import approx

import emdcc_opt as emdcc


def test_cost_against_edges_gives_the_reports_table():
    curve = emdcc.frontier(emdcc.read("fig2"))
    assert [(r.parameters["max_edges"], r.objective) for r in curve.results] == [(3, 45), (4, 29), (5, 13)]
    assert (curve.fewest_edges, curve.fewest_edges_for_emd, curve.edges_to_add) == (3, 5, 1)


def test_reused_cuts_and_plans_change_no_value():
    instance = emdcc.read("sparse-6-1")
    results = emdcc.frontier(instance, method="milp").results
    assert len(results) > 1
    for result in results:
        assert result.objective == approx(
            emdcc.solve(instance, method="search", max_edges=result.parameters["max_edges"]).objective
        )


def test_one_run_gives_the_greedy_at_every_budget():
    instance = emdcc.read("voronoi-5-1")
    curve = emdcc.frontier(instance, "ccc", points=3, max_edges=9)
    for budget in (0.01, 0.3, 0.9, 50):
        separate = emdcc.solve(instance, "ccc", "greedy", budget=budget, max_edges=9)
        assert curve.greedy_plan(budget) == separate.plan
        assert np.interp(budget, *zip(*curve.greedy_curve)) == approx(separate.flow)
    for lp, greedy, best in zip(*[iter(curve.results)] * 3):
        assert best.status == "optimal"
        assert greedy.flow - 1e-9 <= best.objective <= lp.bound + 1e-9
