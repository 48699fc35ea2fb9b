import copy
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pyomo.environ as pyo
import pytest
from builders import outcome, paths, random_question, rescaled
from check_variants import disagreements
from pytest import approx

import emdcc_opt as emdcc


@pytest.fixture
def model():
    return emdcc.build_model(emdcc.read("fig2"), max_edges=4)


@pytest.mark.parametrize("seed", [*range(16), 109])  # 109: only a constant is left of the objective
@pytest.mark.slow
def test_side_constraints_against_enumeration(seed):
    assert disagreements(seed) == []


@pytest.mark.parametrize("formulation", ["cuts", "compact"])
@pytest.mark.parametrize("seed", range(4))
def test_a_constraint_that_cannot_bind_changes_no_value(seed, formulation):
    instance, asked = random_question(seed)
    model, expected = (
        emdcc.build_model(instance, **asked, formulation=formulation),
        emdcc.solve(instance, method="search", **asked),
    )
    assert outcome(emdcc.solve_model(model)) == outcome(expected)
    model.idle = pyo.Constraint(expr=sum(model.flow.values()) <= 2 * instance.supply.mass.sum())
    assert outcome(emdcc.solve_model(model))[:2] == outcome(expected)[:2]


def test_one_model_gives_the_reports_row_as_its_edge_bound_moves(model):
    for edges, value in [(3, 45), (5, 13), (2, None), (4, 29), (9, 13), (3, 45)]:
        model.max_edges = edges
        result = emdcc.solve_model(model)
        assert (result.objective, result.parameters["max_edges"]) == (value, edges)
        assert (model.flow[0, 0].value is None) == (value is None)


def test_the_variables_hold_the_plan(model):
    model.capped = pyo.Constraint(expr=model.flow[0, 0] <= 3)
    result = emdcc.solve_model(model)
    flows = {pair: flow.value for pair, flow in model.flow.items() if flow.value}
    assert flows == {(i, j): flow for i, j, flow in result.plan}
    assert {pair for pair, edge in model.edge.items() if edge.value} == flows.keys()
    assert flows.get((0, 0), 0) <= 3 and result.check.admissible


def test_the_cuts_stay_for_the_next_call():
    model = emdcc.build_model(emdcc.read("unattained"), max_edges=2)
    pyo.SolverFactory("highs").solve(model)
    assert emdcc.separate(model) == len(cuts := list(model.cuts.values())) > 0
    assert emdcc.solve_model(model).objective == 6
    assert all(cut.active for cut in cuts)


def test_a_users_constraint_can_starve_a_ghost():
    model = emdcc.build_model(emdcc.read("unattained"))
    assert emdcc.solve_model(model).objective == 2
    model.starved = pyo.Constraint(expr=model.flow[0, 1] <= 0)
    assert emdcc.solve_model(model).status == "infeasible"
    model.starved.deactivate()
    assert emdcc.solve_model(model).objective == 2


@pytest.mark.parametrize("unit", [1, 1e-9, 1e12])
def test_what_is_not_reached_is_left_undecided_in_any_unit(unit):
    model = emdcc.build_model(rescaled(emdcc.read("unattained"), mass=unit))
    model.capped = pyo.Constraint(expr=model.flow[0, 0] + model.flow[0, 2] <= 3 * unit)
    result = emdcc.solve_model(model)
    assert (result.status, result.objective, result.attained) == ("optimal", approx(2 * unit), None)


def test_whole_flows():
    model = emdcc.build_model(emdcc.read("unattained"))
    model.flow.domain = pyo.NonNegativeIntegers
    assert outcome(emdcc.solve_model(model)) == ("optimal", 6, True)


def test_a_vertex_twenty_orders_lighter_still_pays_its_charge():
    model = emdcc.build_model(paths([1 / np.pi, 1e-20 * np.e], [1], [[1], [1]]))
    model.objective.expr += sum(model.edge.values())
    assert emdcc.solve_model(model).objective == approx(2 + 1 / np.pi)


@pytest.mark.parametrize(
    "duplicate",
    [lambda m: m.clone(), copy.deepcopy, lambda m: pickle.loads(pytest.importorskip("cloudpickle").dumps(m))],
)
def test_a_copy_goes_its_own_way(model, duplicate):
    emdcc.solve_model(model)
    twin = duplicate(model)
    twin.max_edges = 3
    assert [emdcc.solve_model(m).objective for m in (twin, model)] == [45, 29]


def nonlinear(model):
    model.product = pyo.Constraint(expr=model.flow[0, 0] * model.flow[1, 1] <= 3)


def special_set(model):
    model.either = pyo.SOSConstraint(var=model.flow, sos=1)


def unbounded(model):
    model.gain = pyo.Var()
    model.objective.expr -= model.gain


def two_objectives(model):
    model.second = pyo.Objective(expr=model.flow[0, 0])


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (nonlinear, "product"),
        (special_set, "either"),
        (unbounded, "without end"),
        (two_objectives, "objective"),
        (lambda model: model.supply_limit.deactivate(), "supply_limit"),
    ],
)
def test_what_cannot_be_answered_is_refused_by_name(model, change, named):
    change(model)
    with pytest.raises(emdcc.InputError, match=named):
        emdcc.solve_model(model)


def test_only_our_models_are_taken(model):
    with pytest.raises(emdcc.InputError, match="build_model"):
        emdcc.solve_model(pyo.ConcreteModel())
    with pytest.raises(emdcc.InputError, match="no solution"):
        emdcc.separate(model)


def test_a_start_that_breaks_a_users_constraint_is_not_the_answer(model):
    best = emdcc.solve_model(model)
    model.closed = pyo.Constraint(expr=model.edge[1, 2] == 0)
    result = emdcc.solve_model(model, start=best)
    assert (
        result.objective
        == emdcc.solve(
            paths([8, 5, 4], [4, 3, 6], [[1, 7, 1], [6, 1, None], [9, 5, 1]]), max_edges=4
        ).objective
    )
    assert "start was not used" in result.message


def test_an_own_objective_is_not_called_a_cost(model):
    model.objective.expr = sum(model.edge.values())
    assert "objective 3\n" in emdcc.solve_model(model).summary()


@pytest.mark.parametrize("switched_off", [lambda parts: parts, lambda parts: parts[1]])
def test_a_deactivated_block_binds_nothing(model, switched_off):
    model.parts = pyo.Block([0, 1])
    model.parts[1].inner = pyo.Block()
    model.parts[1].inner.empty = pyo.Var(within=pyo.Integers, bounds=(0.2, 0.8))
    assert emdcc.solve_model(model).status == "infeasible"
    switched_off(model.parts).deactivate()
    assert emdcc.solve_model(model).objective == 29
    model.uses_it = pyo.Constraint(expr=model.parts[1].inner.empty <= model.flow[0, 0])
    assert emdcc.solve_model(model).status == "infeasible"


@pytest.mark.parametrize("formulation", ["cuts", "compact"])
def test_a_model_goes_through_a_pickle_with_its_cuts(formulation):
    model = emdcc.build_model(emdcc.read("fig2"), max_edges=4, formulation=formulation)
    model = pickle.loads(pickle.dumps(model))
    assert emdcc.solve_model(model).objective == 29
    model.closed = pyo.Constraint(expr=model.edge[1, 2] == 0)
    assert emdcc.solve_model(model).objective == 39
    model = pickle.loads(pickle.dumps(model))
    model.closed.deactivate()
    assert emdcc.solve_model(model).objective == 29


def test_a_model_goes_to_a_process_pool(model):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert pool.submit(emdcc.solve_model, model).result().objective == 29


def test_a_budget_row_that_reads_like_a_mass_row_is_still_the_budget():
    instance = emdcc.Instance(emdcc.Side([3, 3], [(0, 1)]), emdcc.Side([3, 3], [(0, 1)]), [[2, 1], [2, 1]])
    result = emdcc.solve_model(emdcc.build_model(instance, "ccc", budget=3, min_flow=2))
    assert (result.objective, result.parameters["budget"]) == (3, 3)
