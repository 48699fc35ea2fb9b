import numpy as np
import ot
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt import Instance, Side


@pytest.mark.parametrize("method", ["exact", "milp"])
@pytest.mark.parametrize("seed", range(3))
def test_the_emd_agrees_with_pot(method, seed):
    instance = emdcc.generate("voronoi", 25, seed, demand_size=20)
    expected = ot.emd2(instance.supply.mass, instance.demand.mass, instance.cost)
    assert emdcc.solve(instance, "emd", method).objective == approx(expected, rel=1e-8)


def test_the_sparse_route_for_large_instances_agrees_with_pot():
    instance = emdcc.generate("voronoi", 1800, 1)
    expected = ot.emd2(instance.supply.mass, instance.demand.mass, instance.cost, numItermax=10**8)
    assert emdcc.solve(instance, "emd").objective == approx(expected, rel=1e-8)


@pytest.mark.filterwarnings("ignore:numItermax")
def test_an_iteration_cap_never_passes_as_optimal(monkeypatch):
    instance, real = emdcc.generate("voronoi", 40, 1), ot.emd
    expected = ot.emd2(instance.supply.mass, instance.demand.mass, instance.cost)
    monkeypatch.setattr(
        ot, "emd", lambda *arguments, **keywords: real(*arguments, **keywords | {"numItermax": 5})
    )
    assert emdcc.solve(instance, "emd").objective == approx(expected, rel=1e-8)


@pytest.mark.parametrize("orders", [12, 20, 60])
@pytest.mark.parametrize("seed", range(3))
def test_boltzmann_masses_need_no_slow_route(monkeypatch, orders, seed):
    rng = np.random.default_rng(seed)
    masses = [weight / weight.sum() for weight in 10 ** -rng.uniform(0, orders, (2, 200))]
    instance = Instance(*(Side(mass, [], coords=rng.random((200, 3))) for mass in masses), "euclidean")
    monkeypatch.delattr("emdcc_opt.transport.solve_exactly")
    result = emdcc.solve(instance, "emd")
    assert result.objective == approx(ot.emd2(*masses, instance.cost), rel=1e-9)
    assert result.plan.to_matrix(instance.shape).sum(axis=1) == approx(masses[0], rel=1e-9, abs=0)
