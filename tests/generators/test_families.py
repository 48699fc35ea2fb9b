import networkx as nx
import numpy as np
import pytest
from pytest import approx

import emdcc_opt as emdcc


@pytest.mark.parametrize(
    ("family", "shape"), [("voronoi", (6, 12)), ("sparse", (5, 10)), ("grid", (25, 100)), ("path", (5, 10))]
)
def test_generators(family, shape):
    first, again, other = (
        emdcc.generate(family, 5, seed, demand_size=10, demand_total=2) for seed in (1, 1, 2)
    )
    assert first.shape == shape
    assert first.to_dict() == again.to_dict()
    assert first.supply.mass.tolist() != other.supply.mass.tolist()
    assert (first.supply.mass.sum(), first.demand.mass.sum()) == (approx(1), approx(2))
    assert nx.is_connected(first.demand.graph())


def test_voronoi_masses_are_the_areas_nearest_to_each_point():
    side = emdcc.generate("voronoi", 10, 1).supply
    probes = (np.indices((400, 400)).reshape(2, -1).T + 0.5) / 40
    nearest = np.linalg.norm(probes[:, None] - side.coords, axis=2).argmin(axis=1)
    assert side.mass == approx(np.bincount(nearest) / len(probes), abs=1e-3)


def test_kinds_of_masses():
    plain, rounded, counts, uniform = (
        emdcc.generate("sparse", 9, 4, masses=kind) for kind in ("measured", "rounded", "counts", "uniform")
    )
    assert all((other.cost == plain.cost).all() for other in (rounded, counts, uniform))
    assert rounded.demand.mass.tolist() == [round(mass, 6) for mass in plain.demand.mass.tolist()]
    assert (counts.supply.mass.sum(), counts.demand.mass.sum(), counts.supply.mass.min() >= 1) == (
        200,
        200,
        True,
    )
    assert ({*uniform.supply.mass, *uniform.demand.mass}, uniform.name) == ({1}, "sparse-9-4-uniform")
