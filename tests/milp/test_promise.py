"""Every active row, bound and domain of a user's model counts, whatever its name, place or scale."""

import math

import pyomo.environ as pyo
import pytest
from builders import rescaled
from check_variants import disagreements, own_loop
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.dispatch import warm_start
from emdcc_opt.milp.variants.model_check import violations
from emdcc_opt.milp.variants.reading import Reading


@pytest.fixture
def model():
    return emdcc.build_model(emdcc.read("fig2"), max_edges=4)


def optimum(model):
    result = emdcc.solve_model(model)
    assert result.status in ("optimal", "infeasible")
    return result.objective


# 52: an auxiliary variable that cannot be 0. 141: an objective of integers alone. 283: a limit of 0.
@pytest.mark.parametrize("seed", [*range(24), 52, 141, 283])
@pytest.mark.slow
def test_disguised_variants_against_their_plain_twins(seed):
    assert disagreements(seed, disguised=True) == []


def test_a_start_gives_no_bound():
    instance, asked = emdcc.read("voronoi-10-1"), {"max_edges": 21, "budget": 1.7573831}
    start = emdcc.solve(instance, "ccc", "greedy", **asked)
    result = emdcc.solve(instance, "ccc", "compact", start=start, time_limit=3, **asked)
    assert result.bound >= 0.967393 - 1e-6 >= result.objective - 2e-6


@pytest.mark.parametrize(
    ("asked", "name", "expected"),
    [({}, "edge_bound", 45), ({"problem": "ccc", "budget": 12}, "cost_bound", 11)],
)
def test_a_row_with_one_of_our_names_is_the_users(asked, name, expected):
    model = emdcc.build_model(emdcc.read("fig2"), max_edges=3, **asked)
    model.part = pyo.Block()
    model.part.add_component(name, pyo.Constraint(expr=model.component(name).body <= 1000))
    assert optimum(model) == approx(expected)


@pytest.mark.parametrize("big", [6, 1e4, 1e9, 1e15])
def test_a_big_m_is_tightened(big):
    model = emdcc.build_model(emdcc.read("sparse-6-1"), max_edges=12)
    model.y, model.s = pyo.Var(within=pyo.Binary), pyo.Var(within=pyo.NonNegativeReals)
    model.switched = pyo.Constraint(expr=model.s <= big * model.y)
    model.degree = pyo.Constraint(expr=model.s <= sum(model.edge[0, :]))
    model.objective.expr += 0.01 * model.y - 2 * model.s
    assert optimum(model) == approx(-5.768, abs=1e-3)


@pytest.mark.parametrize("unit", [1, 1e8, 1e9, 1e12])
def test_whole_flows_of_large_masses(unit):
    model = emdcc.build_model(rescaled(emdcc.read("fig2"), mass=unit), max_edges=4)
    model.flow.domain = pyo.NonNegativeIntegers
    assert optimum(model) == 29 * unit


def test_an_unbounded_integer_can_follow_any_flow(model):
    model.y = pyo.Var(within=pyo.Integers)
    model.follows = pyo.Constraint(expr=1e10 * model.flow[0, 0] <= model.y)
    assert optimum(model) == 29
    assert model.y.value >= 1e10 * model.flow[0, 0].value > 0


def test_a_big_m_that_is_switched_off_gives_no_room(model):
    twin = model.clone()
    twin.capped = pyo.Constraint(expr=twin.flow[0, 0] <= 3)
    model.y = pyo.Var(within=pyo.Binary)
    model.capped = pyo.Constraint(expr=model.flow[0, 0] <= 3 + 1e12 * (1 - model.y))
    model.on = pyo.Constraint(expr=model.y == 1)
    assert optimum(model) == approx(own_loop(twin))
    assert model.flow[0, 0].value <= 3


def test_the_rounding_of_a_coefficient_grows_with_its_integer(model):
    model.steps = pyo.Var(within=pyo.Integers, bounds=(0, 10**12))
    step = math.nextafter(1 / 7 / 10**12, 0)
    model.filled = pyo.Constraint(expr=step * model.steps + model.flow[0, 1] >= 1 / 7)
    assert optimum(model) == 29


def test_whole_numbers_past_the_precision_of_floats(model):
    model.used = pyo.Constraint(expr=1e24 * model.edge[0, 0] >= 10**24)
    assert optimum(model) == 29


def test_an_overwritten_cut_is_the_users_row(model):
    assert optimum(model) == 29
    model.cuts[1] = model.edge[1, 2] == 0
    assert optimum(model) == 39


def test_a_cut_goes_with_the_variable_that_it_names():
    assert disagreements(9) == []


def raised_edge(model):
    model.edge[0, 0].domain = pyo.NonNegativeIntegers
    model.edge[0, 0].setub(2)


def special_set_as_suffix(model):
    model.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.sosno[model.flow[0, 0]] = model.sosno[model.flow[1, 1]] = 1


def fixed_outside_bounds(model):
    model.y = pyo.Var(bounds=(0, 1))
    model.y.fix(2, skip_validation=True)


def half_steps(model):
    model.halves = pyo.RangeSet(0.5, 3.5)
    model.y = pyo.Var(within=model.halves)


def not_a_number(model):
    model.broken = pyo.Constraint(expr=math.nan * model.flow[0, 0] <= 1)


def big_m_of_unbounded_variables(model):
    model.y, model.early, model.late = pyo.Var(within=pyo.Binary), pyo.Var(), pyo.Var()
    model.ordered = pyo.Constraint(expr=model.early + model.flow[0, 0] <= model.late + 1e12 * model.y)
    model.reversed = pyo.Constraint(expr=model.late + model.flow[1, 1] <= model.early + 1e12 * (1 - model.y))
    model.apart = pyo.Constraint(expr=model.late - model.early == model.flow[0, 1] - 1e-9 * model.late)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (raised_edge, r"edge\[0,0\]"),
        (special_set_as_suffix, "sosno"),
        (fixed_outside_bounds, "y is fixed at 2"),
        (half_steps, "y"),
        (not_a_number, "broken"),
        (big_m_of_unbounded_variables, "precision"),
    ],
)
def test_what_we_cannot_promise_is_refused(model, change, named):
    change(model)
    with pytest.raises(emdcc.InputError, match=named):
        emdcc.solve_model(model)


def test_a_clone_cannot_use_the_originals_variable(model):
    twin = model.clone()
    model.flow[0, 0].value = 1.5
    twin.capped = pyo.Constraint(expr=model.flow[0, 0] <= 3)
    with pytest.raises(emdcc.InputError, match=r"capped uses flow\[0,0\] of another model"):
        emdcc.solve_model(twin)
    assert model.flow[0, 0].value == 1.5


def test_a_row_whose_sides_cross_is_infeasible(model):
    model.least = pyo.Param(initialize=3, mutable=True)
    model.crossed = pyo.Constraint(expr=pyo.inequality(model.least, model.flow[0, 0], 2))
    assert optimum(model) is None


def test_the_judge_names_what_a_solution_breaks(model):
    assert optimum(model) == 29
    assert list(violations(model, 29)) == []
    model.y = pyo.Var(within=pyo.Binary, initialize=1)
    model.capped = pyo.Constraint(
        expr=model.flow[0, 0] <= model.flow[0, 0].value - 1e-6 + 1e12 * (1 - model.y)
    )
    model.half = pyo.Var(within=pyo.Integers)
    model.half.set_value(0.5, skip_validation=True)
    assert list(violations(model, 28)) == ["capped", "the value of objective", "the bounds or domain of half"]


def test_a_row_that_the_reader_loses_is_a_failure_and_no_optimum(model, monkeypatch):
    model.capped = pyo.Constraint(expr=model.flow[0, 0] <= 3)
    monkeypatch.setattr(Reading, "require_whole", lambda reading: reading.rows.clear())
    with pytest.raises(emdcc.SolverError, match="capped"):
        emdcc.solve_model(model)
    assert model.flow[0, 0].value is None


@pytest.mark.parametrize("time_limit", [None, math.inf])
@pytest.mark.parametrize("rule", ["PAIRS_FOR_HELP_AT_ONCE", "HELP_JOINS_AT"])
def test_without_a_time_limit_the_plain_question_still_has_one(time_limit, rule, monkeypatch):
    limits, answer = [], warm_start.answer

    def recorded(question, settings, progress):
        limits.append(settings.time_limit)
        return answer(question, settings, progress)

    monkeypatch.setattr(warm_start, "answer", recorded)
    monkeypatch.setattr(warm_start, rule, 1e-9)
    monkeypatch.setattr("emdcc_opt.portfolio.scheduler.SHORTEST_TURN", 1e-9)
    model = emdcc.build_model(emdcc.read("sparse-6-1"), max_edges=11)
    model.degree = pyo.Constraint(expr=sum(model.edge[0, :]) <= 2)
    emdcc.solve_model(model, time_limit=time_limit, threads=1)
    assert limits == [10]
