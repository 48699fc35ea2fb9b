import pytest

import emdcc_opt as emdcc


@pytest.mark.parametrize("connectivity", ["pairwise", "full"])
@pytest.mark.parametrize("method", ["exact", "repair"])
@pytest.mark.parametrize(
    ("family", "masses"), [("sparse", "measured"), ("voronoi", "rounded"), ("sparse", "counts")]
)
def test_no_ghost_of_ccc_can_be_dropped(family, masses, method, connectivity):
    instance = emdcc.generate(family, 25, 2, masses=masses)
    asked = {"budget": emdcc.solve(instance, "emd").objective / 3, "connectivity": connectivity}
    plan = list(emdcc.solve(instance, "ccc", method, **asked).plan)
    ghosts = [edge for edge in plan if edge[2] < 1e-3 * instance.supply.mass[edge[0]]]
    assert ghosts
    assert not any(emdcc.check(instance, set(plan) - {ghost}, "ccc", **asked).admissible for ghost in ghosts)


def test_a_needless_ghost_in_a_start_is_dropped():
    fig2 = emdcc.read("fig2")
    result = emdcc.solve(fig2, start=emdcc.solve(fig2, method="ptas"))
    assert (result.objective, result.edges) == (13, 5)
