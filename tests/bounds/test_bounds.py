"""The bounds from cuts and regions are true, and worth having."""

from collections import Counter
from itertools import islice

import numpy as np
import pytest
from check_bounds import examine
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.bounds.cutting import CuttingPlanes
from emdcc_opt.bounds.engine import Bounds
from emdcc_opt.bounds.partition import partition
from emdcc_opt.bounds.program import Program
from emdcc_opt.bounds.regions import Split
from emdcc_opt.core.run import Run
from emdcc_opt.heuristics.start import start
from emdcc_opt.io.library import library_answers, question_of


def from_the_library(instance, problem):
    record = next(r for r in library_answers() if (r["instance"], r["problem"]) == (instance, problem))
    run = Run(question_of(record))
    relaxation = start(run)
    return run.question, relaxation, record


@pytest.mark.slow
@pytest.mark.parametrize(("source", "seeds"), [("tiny", range(100)), ("planted", range(12))])
def test_no_plan_beats_a_bound(source, seeds):
    outcomes = [examine((source, seed), steps=30) for seed in seeds]
    assert [fault for fault, _ in outcomes if fault] == []
    tally = sum((counts for _, counts in outcomes), Counter())
    assert tally["split"] and tally["raised otherwise"]


@pytest.mark.parametrize("seed", [36, 630, 750])
def test_a_region_without_edges_adds_nothing(seed):
    fault, tally = examine(("tiny", seed))
    assert fault is None and tally["split"]


@pytest.mark.parametrize("problem", ["cc", "ccc"])
def test_an_optimal_plan_obeys_every_cut_and_costs_what_it_should(problem):
    question, relaxation, record = from_the_library("voronoi-15-1", problem)
    program = Program(question, relaxation, per_vertex=2)
    planes, rows = CuttingPlanes(program, Run(question)), []
    for _ in range(8):
        planes.solve()
        planes.cut()
        rows += planes.rows[planes.fixed :]
    x = np.zeros(program.width)
    for i, j, flow in record["plan"]:
        near = program.near.get((i, j))
        columns = [program.first_far + i, program.first_far + program.n + j] if near is None else [near]
        x[columns] += flow / program.mass_unit
        if (i, j) in program.edge_columns:
            x[program.edge(i, j)] = 1
    for row in program.fixed_rows[: program.size]:
        x[program.first_idle + row.home] = row.least - row.values @ x[row.columns]
    assert len(rows) > 50 and min(row.values @ x[row.columns] - row.least for row in rows) > -1e-7


def test_regions_begin_at_the_bound_of_the_lp_and_then_raise_it():
    question, relaxation, record = from_the_library("voronoi-20-2", "ccc")
    program = Program(question, relaxation)
    planes = CuttingPlanes(program, Run(question))
    for _ in range(10):
        planes.solve()
        planes.cut()
    by_cuts = planes.solve()
    region_of = partition(program, planes.prices, 24, planes.random)
    split = Split(program, planes.prices, region_of)
    assert len(split.regions) > 1 and np.bincount(region_of).max() <= 24
    assert split.bound == approx(by_cuts)
    for region in split.regions:
        region.solve(60, 60, lambda _: None)
    assert (
        record["objective"]
        <= program.bound_from(split.bound)
        < program.bound_from(by_cuts)
        < relaxation.bound
    )


def test_the_whole_ends_at_the_optimum_that_two_other_methods_proved():
    question, relaxation, record = from_the_library("voronoi-10-1", "ccc")
    bounds = Bounds(Run(question), relaxation)
    list(islice(bounds.steps(), 100))
    assert record["verified"] and bounds.bound == approx(record["objective"], rel=5e-7)


def test_far_flows_count_toward_the_edge_bound():
    """With unit masses, M edges ship at most M."""
    instance = emdcc.generate("voronoi", 60, 1, masses="uniform")
    greedy = emdcc.solve(instance, "ccc", "greedy")
    result = emdcc.solve(instance, "ccc", max_edges=greedy.edges, budget=greedy.cost, time_limit=60)
    assert (result.status, result.objective) == ("optimal", greedy.edges)


def test_an_optimum_made_of_tiny_flows_is_left_to_the_cuts():
    fault, tally = examine(("planted", 591))
    assert fault is None and tally["bounded"] and not tally["split"]
