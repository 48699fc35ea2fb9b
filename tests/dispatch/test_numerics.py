from fractions import Fraction

import numpy as np
import pytest
from builders import ENGINES, paths, rescaled
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt import Instance, Side

FIG2 = emdcc.read("fig2")


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.parametrize(
    ("mass", "cost"), [(1e-9, 1), (1e12, 1), (1, 1e-9), (1e12, 1e12), (1e-9, 1e-9), (1 / 17, 1)]
)
def test_any_units(method, mass, cost):
    for edges, value in ((3, 45), (4, 29), (5, 13)):
        result = emdcc.solve(rescaled(FIG2, mass, cost), method=method, max_edges=edges)
        assert (result.objective / mass / cost, result.attained) == (approx(value), edges < 5)


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.parametrize("never", [1e32, np.inf, None, 1e18])
def test_a_huge_cost_does_not_spoil_the_others(method, never):
    instance = paths([8, 5, 4], [4, 3, 6], [[1, 7, 1], [6, 1, 9], [never, 5, 1]])
    assert emdcc.solve(instance, method=method, max_edges=4).objective == 29
    assert emdcc.solve(instance, "emd", method).objective == 13


@pytest.mark.parametrize("method", ENGINES)
def test_float32_totals_count_as_equal(method):
    clean = emdcc.generate("sparse", 5, 3)
    sides = [Side(side.mass.astype(np.float32), side.edges) for side in (clean.supply, clean.demand)]
    assert sides[0].mass.sum() != sides[1].mass.sum()
    result = emdcc.solve(Instance(*sides, clean.cost), method=method, max_edges=9)
    assert result.objective == approx(emdcc.solve(clean, max_edges=9).objective, rel=1e-5)


@pytest.mark.parametrize("method", ENGINES)
def test_totals_a_thousandfold_apart(method):
    # The first supply alone can fill everything, through the dear middle.
    instance = paths([8000, 5000], [4, 3, 6], [[1, 2, 1], [9, 9, 9]])
    assert emdcc.solve(instance, method=method, max_edges=3).objective == 16
    assert emdcc.solve(instance.reversed(), method=method, max_edges=3).objective == 16


@pytest.mark.parametrize("method", ENGINES)
def test_the_objective_is_an_exact_fraction(method):
    result = emdcc.solve(paths([1, 1], [1, 1], [[3, 7], [7, 3]]), "ccc", method, budget=1)
    assert (result.objective_exact, result.resolution) == (Fraction(1, 3), 0)


@pytest.mark.parametrize("method", ["exact", "milp"])
def test_masses_across_22_orders_of_magnitude(shared, method):
    folder = shared / "landscapes" / "pathsample"
    whole = emdcc.pair(folder / "lj38-12", folder / "lj38-64", temperature=0.1)
    assert emdcc.solve(whole, "emd", method).objective == approx(0.0903765, abs=1e-7)
    joined = emdcc.pair(folder / "lj38-12", folder / "lj38-64", temperature=0.1, largest_component=True)
    result = emdcc.solve(joined, method=method)
    assert (result.status, result.objective) == ("optimal", approx(emdcc.solve(joined, "emd").objective))
    assert 0 < result.resolution < 1e-11
    assert set(result.plan.demand.tolist()) == set(range(47))


def test_the_ties_rule_is_recorded_and_obeyed():
    instance = paths([1, 2], [1, 2], [[0, 1], [1, 0]])
    assert emdcc.solve(instance, max_edges=2).parameters["ties"] == "exact"
    assert emdcc.solve(instance, max_edges=2).objective == 0
    assert emdcc.solve(instance, max_edges=2, ties="generic").status == "infeasible"
    assert emdcc.solve(emdcc.read("sparse-6-1"), max_edges=11).parameters["ties"] == "generic"
