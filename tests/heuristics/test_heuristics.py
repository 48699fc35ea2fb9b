import networkx as nx
import pytest
from builders import paths
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt import Instance, Side


def greedy_by_definition(instance, budget, max_edges, connectivity):
    """Algorithms 1 and 2, stated as slowly and plainly as possible."""
    first, second = instance.supply.graph(), instance.demand.graph()
    supply, demand, plan = instance.supply.mass.tolist(), instance.demand.mass.tolist(), {}

    def near(i):
        image = {j for k, j in plan if k == i}
        return image | nx.node_boundary(second, image)

    def allowed(i, j):
        owners = [i] if near(i) else [k for k in first[i] if near(k)]
        return all(j in near(k) for k in owners) and (
            connectivity == "pairwise" or emdcc.check(instance, {**plan, (i, j): 1e-9}, "ccc").full
        )

    pairs = sorted((instance.cost[i, j], i, j) for i in first for j in second)
    while len(plan) < max_edges:
        price, i, j = next(
            ((c, i, j) for c, i, j in pairs if min(supply[i], demand[j]) > 1e-13 and allowed(i, j)),
            (None, 0, 0),
        )
        if price is None:
            break
        plan[i, j] = amount = min(supply[i], demand[j], budget / price)
        supply[i], demand[j], budget = supply[i] - amount, demand[j] - amount, budget - amount * price
        if budget < 1e-12:
            break
    return sorted((i, j, approx(flow)) for (i, j), flow in plan.items())


@pytest.mark.parametrize("connectivity", ["pairwise", "full"])
@pytest.mark.parametrize("family", ["voronoi", "sparse"])
@pytest.mark.parametrize(("seed", "budget", "edges"), [(1, 99, 99), (2, 0.7, 99), (3, 99, 8)])
def test_the_greedy_follows_its_definition(family, seed, budget, edges, connectivity):
    instance = emdcc.generate(family, 12, seed)
    result = emdcc.solve(instance, "ccc", "greedy", budget=budget, max_edges=edges, connectivity=connectivity)
    assert list(result.plan) == greedy_by_definition(instance, budget, edges, connectivity)


@pytest.mark.parametrize("epsilon", [0.5, 1e-4])
def test_the_ptas_keeps_its_guarantee(epsilon):
    instance = emdcc.generate("sparse", 8, 1)
    emd = emdcc.solve(instance, "emd").objective
    least = emdcc.solve(instance, "cc", "ptas", epsilon=epsilon)
    assert (least.status, least.edges) == ("feasible", 64)
    assert emd <= least.cost <= (1 + epsilon) * emd
    most = emdcc.solve(instance, "ccc", "ptas", epsilon=epsilon, budget=emd / 2)
    assert most.flow * (1 + epsilon) >= emdcc.solve(instance, "ccc", budget=emd / 2).objective


@pytest.mark.parametrize("asked", [{"max_edges": 8}, {"min_flow": 0.1}, {"problem": "ccc", "budget": 0}])
def test_the_ptas_says_which_condition_failed(asked):
    result = emdcc.solve(emdcc.read("fig2"), method="ptas", **asked)
    assert result.status == "unknown"
    assert "needs" in result.message


def test_the_ptas_gives_an_additive_bound_when_the_emd_is_zero():
    assert "EMD is 0" in emdcc.solve(paths([1, 1], [1, 1], [[0, 1], [1, 0]]), method="ptas").message


@pytest.mark.parametrize("connectivity", ["pairwise", "full"])
def test_repair_ships_everything_on_few_edges(connectivity):
    instance = emdcc.generate("voronoi", 150, 1)
    result = emdcc.solve(instance, method="repair", epsilon=0.001, connectivity=connectivity)
    assert result.flow == approx(1)
    assert result.cost <= 1.001 * emdcc.solve(instance, "emd").objective
    assert result.edges < 1.1 * sum(instance.shape)


@pytest.mark.parametrize("rules", [{}, {"connectivity": "full"}, {"min_flow": 0.01}])
def test_repair_beats_the_greedy_on_a_disconnected_graph_and_repeats_itself(rules):
    whole = emdcc.generate("sparse", 10, 2)
    instance = Instance(
        *(Side(side.mass, side.edges[::2]) for side in (whole.supply, whole.demand)), whole.cost
    )
    asked = {"budget": 1.5, "max_edges": 10, **rules}
    greedy, first, again, best = (
        emdcc.solve(instance, "ccc", method, **asked) for method in ("greedy", "repair", "repair", "exact")
    )
    assert first.plan == again.plan
    assert greedy.objective < first.objective <= best.objective * (1 + 1e-6) <= first.bound * (1 + 2e-6)


def test_a_short_search_finds_what_the_local_search_cannot():
    instance = emdcc.generate("sparse", 9, 2)
    emdcc.solve(instance, method="search", max_edges=17)  # so that it is compiled
    exact, repaired = (emdcc.solve(instance, method=method, max_edges=17) for method in ("exact", "repair"))
    assert repaired.stats["nodes"] and repaired.objective == pytest.approx(exact.objective)
    assert (
        emdcc.solve(emdcc.generate("3-partition", 3, 1, splits=False), method="repair").status == "infeasible"
    )


def test_repair_says_unknown_when_it_finds_no_plan(monkeypatch):
    monkeypatch.setattr("emdcc_opt.portfolio.components.search.BRIEF_WORK", 0)
    result = emdcc.solve(emdcc.generate("3-partition", 3, 1, splits=False), method="repair")
    assert (result.status, result.objective) == ("unknown", None)


@pytest.mark.parametrize("method", ["repair", "exact", "milp", "search"])
@pytest.mark.parametrize("size", [30, 150])
def test_no_limit_leaves_a_method_below_the_greedy(method, size):
    instance = emdcc.generate("voronoi", size, 1)
    greedy = emdcc.solve(instance, "ccc", "greedy")
    result = emdcc.solve(instance, "ccc", method, max_edges=greedy.edges, budget=greedy.cost, time_limit=0)
    assert result.objective >= greedy.objective > 0.5


@pytest.mark.parametrize("size", [40, 250])
def test_the_exact_row_is_the_best_in_its_table(size):
    rows = emdcc.compare(emdcc.generate("voronoi", size, 2), time_limit=2).set_index(["table", "role"])
    assert rows.objective["ccc", "exact"] == rows.objective["ccc"].max() > 0.5


def test_the_ptas_stops_at_the_time_limit():
    result = emdcc.solve(emdcc.generate("voronoi", 100, 1), method="ptas", time_limit=0)
    assert (result.status, result.stats["stopped"]) == ("unknown", "time limit")


def test_repair_gets_exact_help_on_a_tiny_instance():
    """Annealing alone ended at three times the optimum here."""
    star, fork = Side([1, 3, 1], [(0, 1), (0, 2)]), Side([1, 1, 1, 1], [(0, 1), (0, 2), (2, 3)])
    instance = Instance(star, fork, [[1, 0, 0, 0], [2, 1, 0, 1], [0, 1, 0, 0]])
    found, best = (emdcc.solve(instance, "cc", method, max_edges=5) for method in ("repair", "compact"))
    assert found.objective == approx(best.objective)
