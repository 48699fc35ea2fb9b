"""When two masses are equal, and what a result says that it assumes."""

import math
from pathlib import Path

import numpy as np
import pytest
from builders import ENGINES, measured, paths
from pytest import approx

import emdcc_opt as emdcc


def test_a_fit_of_seven_masses_among_sixteen_a_side_is_found():
    halves = [np.concatenate([0.4 * measured(7, seed), 0.6 * measured(9, seed + 1)]) for seed in (1, 3)]
    result = emdcc.solve(paths(*halves, np.ones((16, 16))), max_edges=30, time_limit=0.2)
    assert (result.parameters["ties"], result.assumes) == ("exact", [])
    assert result.status != "infeasible"


@pytest.mark.parametrize(("size", "assumes"), [(10, []), (20, ["general position"])])
def test_general_position_is_named_unless_every_set_was_tried(size, assumes):
    instance = paths(measured(size, 1), measured(size, 2), np.ones((size, size)))
    result = emdcc.solve(instance, max_edges=2 * size - 2)
    assert (result.status, result.assumes, result.to_dict()["assumes"]) == ("infeasible", assumes, assumes)
    assert ("assumes" in result.summary()) == bool(assumes)


def test_generic_ties_against_a_known_fit_are_an_assumption():
    result = emdcc.solve(paths([1, 2], [1, 2], [[0, 1], [1, 0]]), max_edges=2, ties="generic")
    assert (result.status, result.assumes) == ("infeasible", ["general position"])


@pytest.mark.parametrize("method", ENGINES)
def test_rescaling_is_named_and_never_destroys_a_fit(method):
    x, y = measured(3, 1), measured(3, 2) * (1 + 1e-8)
    assert emdcc.solve(paths(x, y, np.ones((3, 3))), method=method).assumes == ["equal totals"]
    y[1] += y[0] - x[0]
    y[0] = x[0]
    result = emdcc.solve(paths(x, y, np.ones((3, 3))), method=method, max_edges=4)
    assert (result.status, result.objective, result.assumes) == ("optimal", approx(1), [])


@pytest.mark.parametrize("method", ENGINES)
@pytest.mark.parametrize(("above", "status"), [(0, "optimal"), (5e-13, "optimal"), (1e-10, "infeasible")])
def test_a_minimum_flow_equal_to_the_least_mass(method, above, status):
    x = measured(2, 5)
    instance = paths(x, [math.fsum(x)], [[1], [2]])
    assert emdcc.solve(instance, method=method, min_flow=x.min() * (1 + above)).status == status


def test_normalize_keeps_counts_exact():
    instance = paths([1, 2], [5, 10], [[0, 1], [1, 0]])
    result = emdcc.solve(instance, max_edges=2, normalize=True)
    assert (result.objective, result.flow, result.parameters["ties"]) == (0, approx(1), "exact")
    assert emdcc.check(instance, result, normalize=True).admissible
    assert not emdcc.check(instance, result).admissible


@pytest.mark.slow
def test_rounded_masses_get_a_note_whose_advice_works(cli):
    emdcc.write(paths([0.333333] * 3, [0.25, 0.35, 0.4], np.ones((3, 3))), "a.json")
    assert "--normalize --ties generic" in cli("solve a.json").err
    printed = cli("solve a.json --normalize --ties generic -o result.json --json")
    assert (printed.json["flow"], "note" in printed.err) == (approx(1, abs=1e-12), False)
    assert cli("check a.json result.json").status == 0
    assert cli("plot a.json result.json -o plan.svg").status == 0
    assert cli("export a.json --normalize -o a.lp").status == 0
    assert cli("frontier a.json --normalize --json").json["emd"] == approx(1, abs=1e-12)
    rows = cli("bench a.json --normalize --problem cc --method exact --jobs 1 --json").json["rows"]
    assert rows[0]["flow"] == approx(1, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["solve", "compare", "frontier", "bench --jobs 1 --method exact"])
def test_tables_show_what_they_assume(cli, command):
    assert "general position" in cli(f"{command} fig2 --ties generic --max-edges 5").out
    if command.startswith("bench"):
        assert "general position" in Path("bench-out/report.html").read_text()
    assert "assume" not in cli(f"{command} fig2 --max-edges 5").out
