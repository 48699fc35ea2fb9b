"""A variant's optimum is the reference, and its rows judge the plans."""

from pathlib import Path

import pytest
from pytest import approx

import emdcc_opt as emdcc

RULES = """
import pyomo.environ as pyo

def one_edge_each(model, instance):
    model.single = pyo.ConstraintList()
    for i in range(instance.shape[0]):
        model.single.add(sum(model.edge[i, j] for j in range(instance.shape[1])) <= 1)

def with_tolls(model):
    model.objective.expr += 100 * sum(model.edge.values())

def of_a_third_supply(model):
    model.edge[2, 0].fix(0)

def broken(model):
    model.absent

def nothing(instance):
    return []
"""


@pytest.fixture
def plans(cli):
    """On fig2, the report's optima: 29 with four edges, and 45 with three."""
    Path("rules.py").write_text(RULES)
    for folder, edges in (("four", 4), ("three", 3)):
        Path(folder).mkdir()
        emdcc.write_result(emdcc.solve(emdcc.read("fig2"), max_edges=edges), f"{folder}/fig2.csv")
    Path("pairs").mkdir()
    pairs = emdcc.read_plan("three/fig2.csv", emdcc.read("fig2"))
    Path("pairs/fig2.csv").write_text("".join(f"{i},{j}\n" for i, j, _ in pairs))
    return (
        "bench fig2 --problem cc -M 4 --method four --method three --method pairs --jobs 1 --json -o out.md"
    )


def test_a_row_of_the_variant_rejects_a_plan(cli, plans):
    four, three, pairs, exact = cli(plans, "--variant", "rules.py:one_edge_each").json["rows"]
    assert four["status"] == "rejected" and "single[" in four["note"]
    assert [row["objective"] for row in (three, pairs, exact)] == approx([45] * 3) and three["gap"] == approx(
        0
    )


@pytest.mark.slow
def test_the_variants_objective_values_a_plan(cli, plans):
    four, three, _, exact = cli(plans, "--variant", "rules.py:with_tolls").json["rows"]
    assert [row["objective"] for row in (four, three, exact)] == approx([429, 345, 345])
    assert four["gap"] == approx(84 / 345)


@pytest.mark.slow
def test_a_variant_that_fails_is_bad_input(cli, plans):
    for line in (plans, "stress --method greedy --problem ccc --tries 3"):
        printed = cli(line, "--variant", "rules.py:broken")
        assert printed.status == 2 and "absent" in printed.err and "Traceback" not in printed.err


@pytest.mark.slow
def test_stress_holds_a_method_to_the_variant(plans):
    worst = emdcc.stress("greedy", "ccc", variant="rules.py:one_edge_each", tries=20, shrink=False, jobs=1)
    assert worst.fault == "rejected" and "single[" in worst.heuristic.message
    worst = emdcc.stress(
        "rules:nothing", "ccc", variant="rules.py:of_a_third_supply", tries=12, shrink=False, jobs=1
    )
    assert (worst.gap, worst.instance.shape[0] >= 3) == (1, True) and "were skipped" in worst.message
