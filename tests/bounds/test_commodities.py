"""The bound from commodities is true, and strong where two sides nearly coincide."""

from collections import Counter
from contextlib import suppress

import numpy as np
import pytest
from check_bounds import examine_tree
from copies import against_a_copy
from pytest import approx
from scipy.optimize import linprog
from scipy.sparse import eye_array, vstack

import emdcc_opt as emdcc
from emdcc_opt.bounds.commodities.engine import CommodityTree
from emdcc_opt.bounds.commodities.network import nearly_coincide
from emdcc_opt.bounds.commodities.program import Program
from emdcc_opt.bounds.commodities.rows import Rows
from emdcc_opt.bounds.commodities.solver import Solver
from emdcc_opt.bounds.commodities.sweep import lines
from emdcc_opt.core.question import Question
from emdcc_opt.core.run import Run, Stop
from emdcc_opt.core.settings import Settings
from emdcc_opt.transport import relax


def noisy(size, seed, total=1.0):
    return against_a_copy(emdcc.generate("sparse", size, seed).supply, "euclidean", seed, False, total)


def begun(instance, max_edges, work=1.0, **asked):
    run = Run(Question.of(instance, "cc", max_edges, **asked), Settings(work_limit=work))
    return run, relax(run.question)


def optimum(instance, max_edges, **asked):
    result = emdcc.solve(instance, "cc", "search", max_edges=max_edges, **asked)
    assert result.status in ("optimal", "infeasible")
    return np.inf if result.objective is None else result.objective


@pytest.mark.slow
@pytest.mark.parametrize(("source", "seeds"), [("tiny", range(200)), ("planted", range(21))])
def test_no_plan_beats_either_tree(source, seeds):
    outcomes = [examine_tree((source, seed)) for seed in seeds]
    assert [fault for fault, _ in outcomes if fault] == []
    tally = sum((counts for _, counts in outcomes), Counter())
    assert tally["branched by commodities"] and tally["branched by images"]


@pytest.mark.parametrize(
    ("seed", "total", "asked"),
    [
        (7, 1.0, {}),
        (2, 1.0, {"min_flow": 1e-3}),
        (3, 1.01, {}),
        (2, 0.99, {}),
        (5, 1.0, {"connectivity": "full"}),
    ],
)
def test_it_closes_much_of_the_gap_to_the_searchs_optimum(seed, total, asked):
    instance = noisy(9, seed, total)
    best, (run, relaxation) = optimum(instance, 17, **asked), begun(instance, 17, **asked)
    assert nearly_coincide(run.question, relaxation) and best > 1.01 * relaxation.value
    with suppress(Stop):
        CommodityTree(run, relaxation).solve()
    assert (relaxation.value + best) / 2 < run.bound <= best * (1 + 1e-9)


def test_the_iterations_reach_what_the_simplex_method_finds():
    run, relaxation = begun(noisy(7, 1), 13, work=10)
    program = Program(run.question, relaxation)
    solver = Solver(run, program)
    outcomes = solver.rounds(solver.first_state(), 13, {}, 40, lambda bound: 0.0)
    last = max(outcomes, key=lambda outcome: outcome.bound)
    rows, every = Rows.stacked([program.rows, last.state.cuts]), eye_array(program.width, format="csr")
    leaders = np.broadcast_to(program.column[..., :1], program.column.shape)
    below = every[program.column.ravel()] - every[leaders.ravel()]
    free = ~rows.is_equation
    found = linprog(
        program.cost,
        vstack([-rows.matrix[free], below]),
        np.append(-rows.least[free], np.zeros(below.shape[0])),
        rows.matrix[~free],
        rows.least[~free],
        bounds=(0, 1),
    )
    assert last.bound == approx(program.cost_from(found.fun), rel=2e-4)
    assert last.bound > 1.01 * relaxation.value


def test_the_lines_hold_at_every_edge_bound():
    instance, limits = noisy(9, 2), np.arange(17, 23)
    run, relaxation = begun(instance, None, work=10)
    floor = np.max(list(lines(run, relaxation, lambda: limits)), axis=0)[limits]
    optima = np.array([optimum(instance, int(edges)) for edges in limits])
    assert (floor <= optima * (1 + 1e-9)).all() and floor[0] > 1.01 * relaxation.value


def test_unrelated_sides_get_none():
    for family in ("voronoi", "sparse"):
        run, relaxation = begun(emdcc.generate(family, 30, 1), None)
        assert not nearly_coincide(run.question, relaxation)


@pytest.fixture
def tetra_alanine(shared):
    folders = [shared / f"landscapes/pathsample/tetra-ala-{size}" for size in (48, 57)]
    return emdcc.pair(*folders, temperature=0.592, largest_component=True)


@pytest.mark.slow
def test_exact_on_a_real_pair(tetra_alanine):
    """The relaxation's value with a dense LP is 11.5% above the EMD, and a plan is known at 18.7%."""
    result = emdcc.solve(tetra_alanine, max_edges=87, work_limit=12)
    assert 1.11 < result.bound / 0.163234 < 1.187 and result.gap < 0.12


@pytest.mark.slow
def test_the_frontier_of_a_real_pair(tetra_alanine):
    curve = emdcc.frontier(tetra_alanine, work_limit=20)
    result = next(own for own in curve.results if own.parameters["max_edges"] == 87)
    assert 1.09 < result.bound / 0.163234 < 1.187
