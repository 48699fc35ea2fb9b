"""Certificates prove the answers that enumeration, the report and planted plans give."""

import csv
import gzip
import json
import os
import signal
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from builders import measured, paths
from check_certificates import disagreement, planted_contradiction
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt import InputError, Instance, Side, SolverError
from emdcc_opt.certificates import certificate, task
from emdcc_opt.certificates.tree import ProofTree
from emdcc_opt.dispatch.answer import answer
from emdcc_opt.io.library import library_answers, question_of


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "proof.json"


def audited(instance, proof, *question, **asked):
    result = emdcc.certify(instance, proof, *question, **asked)
    verdict = emdcc.audit(proof, instance)
    assert verdict.valid, verdict.failure
    assert verdict.status == result.status
    return result, verdict


@pytest.mark.parametrize(("edges", "value"), [(2, None), (3, 45), (4, 29), (5, 13)])
def test_the_reports_figure_exactly(proof, edges, value):
    result, verdict = audited(emdcc.read("fig2"), proof, max_edges=edges)
    assert (verdict.lower, verdict.upper, verdict.assumes) == (value, value, [])
    assert (result.objective, result.bound) == (value, value)
    assert result.attained == (None if value is None else edges < 5)
    assert result.stats["certificate"]["audited"]


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 200, 50))
def test_against_enumeration(proof, first, monkeypatch):
    if first >= 100:  # each node is then saved, and restored by a task of its own
        monkeypatch.setattr(task, "WORK_PER_SECOND", 1)
    assert [disagreement(seed, proof) for seed in range(first, first + 50)] == [None] * 50


# Costs of 1e10 under a budget, flows at the minimum by a rounding, and vertices that hide in a fit.
AWKWARD = [118, 486, 526, 1230, 1590, 1677, 10141, 10358, 10365, 10374, 11054, 11213, 11869]


@pytest.mark.parametrize("seed", [*range(24), *AWKWARD])
@pytest.mark.slow
def test_against_planted_plans(proof, seed):
    assert planted_contradiction(seed, proof, time_limit=1) is None


def test_the_shared_tiny_cases_exactly(proof, shared):
    folder = shared / "cases" / "tiny"
    with open(folder / "expected.csv", newline="") as file:
        rows = list(csv.DictReader(file))[::7]
    assert rows
    for row in rows:
        limits = {key: float(row[key]) for key in ("max_edges", "budget") if row[key]}
        instance = emdcc.read(folder / f"{row['instance'].removesuffix('.json')}.json")
        _, verdict = audited(
            instance, proof, row["problem"], connectivity=row["connectivity"] or "pairwise", **limits
        )
        assert (verdict.status, verdict.lower) == (row["status"], verdict.upper), row
        assert verdict.lower is None or float(verdict.lower) == approx(float(Fraction(row["objective"])))


def test_a_budget_gives_an_exact_fraction(proof):
    _, verdict = audited(paths([5], [2, 5], [[1, 3]]), proof, "ccc", budget=4)
    assert verdict.lower == verdict.upper == 2 + Fraction(2, 3)


def test_a_three_partition_no_instance_uses_twins(proof):
    _, verdict = audited(emdcc.read("3-partition-6-no-1"), proof)
    assert verdict.status == "infeasible"
    assert any(step[0] == "out" and len(step) > 3 for step in json.loads(proof.read_text())["tree"])


def test_general_position_is_verified_on_few_vertices_and_assumed_on_many(proof):
    for size, assumes in ((5, []), (17, ["general position", "moved masses"])):
        instance = paths(measured(size, 1), measured(size, 2), np.ones((size, size)))
        result, verdict = audited(instance, proof, max_edges=2 * size - 2)
        assert (verdict.status, verdict.assumes, result.assumes) == ("infeasible", assumes, assumes)
        assert ("General position is verified" in verdict.summary()) == (not assumes)
        assert ("The masses used are exactly" in verdict.summary()) == (not assumes)


def test_generic_ties_are_not_assumed_where_they_are_seen_to_fail(proof):
    instance = paths([1, 2], [1, 2], [[0, 5], [5, 0]])
    assert emdcc.solve(instance, max_edges=2, ties="generic").status == "infeasible"
    result, verdict = audited(instance, proof, max_edges=2, ties="generic")
    assert (verdict.upper, result.objective, result.assumes, result.check.admissible) == (0, 0, [], True)


def test_float32_totals_are_made_equal_by_name(proof):
    supply, demand = (measured(4, seed).astype(np.float32) for seed in (3, 4))
    _, verdict = audited(paths(supply, demand, np.ones((4, 4))), proof, max_edges=7)
    assert verdict.assumes == ["equal totals"]
    assert float(verdict.lower) == approx(1, rel=2e-6)


def test_normalized_counts(proof):
    _, verdict = audited(paths([1, 2], [2, 4], [[1, 9], [9, 4]]), proof, normalize=True)
    assert verdict.lower == verdict.upper == 3


def test_fits_that_no_solver_looked_for_are_a_named_assumption(proof):
    third = 0.1234567890123456
    instance = paths([third, 2 * third + 1e-15, 0.5], [0.5 + 1e-15, 3 * third], [[1, 2], [1, 2], [1, 1]])
    by_greedy, _ = audited(instance, proof, method="greedy", max_edges=3)
    assert by_greedy.assumes == ["the numbers as stated"]
    result, _ = audited(instance, proof, max_edges=3)
    assert (result.objective, result.assumes) == (approx(0.5 + 6 * third), ["moved masses"])


@pytest.mark.parametrize("problem", ["cc", "ccc"])
@pytest.mark.parametrize("limit", ["time limit", "size limit", "interrupt"])
def test_a_limit_leaves_a_proof_of_the_bound(proof, monkeypatch, problem, limit):
    record = next(r for r in library_answers() if (r["instance"], r["problem"]) == ("sparse-12-3", problem))
    question, dive = question_of(record), ProofTree.dive

    def interrupted(tree, *more):
        dive(tree, *more)
        if tree.nodes >= 50:
            os.kill(os.getpid(), signal.SIGINT)

    if limit == "interrupt":
        monkeypatch.setattr(ProofTree, "dive", interrupted)
    if limit == "size limit":
        monkeypatch.setattr(certificate, "MAX_BYTES", 30_000)
    seconds = 0 if limit == "time limit" else None
    result, verdict = audited(
        question.instance, proof, **question.keywords, time_limit=seconds, start=record["plan"]
    )
    assert (result.status, result.stats["stopped"], result.attained) == ("feasible", limit, None)
    assert "proves only the bound" in result.message and "no proof of an optimum" in verdict.summary()
    assert float(verdict.lower) * (1 - 1e-6) <= record["objective"] <= float(verdict.upper) * (1 + 1e-6)
    assert result.bound == float(verdict.upper if problem == "ccc" else verdict.lower)


def test_a_wrong_solver_is_reported_and_the_proof_kept(proof, monkeypatch):
    def too_few_edges(question, *more):
        return answer(emdcc.core.question.Question.of(question.instance, "cc", 3), *more)

    monkeypatch.setattr("emdcc_opt.dispatch.resuming.answer", too_few_edges)
    with pytest.raises(SolverError, match="proves the bound 45, but the certificate reaches 29"):
        emdcc.certify(emdcc.read("fig2"), proof, max_edges=4)
    assert emdcc.audit(proof).upper == 29


def test_the_commands(cli):
    made = cli("certify fig2 -M 4 -o proof.json.gz --json").json
    assert (made["format"], made["status"], made["objective"]) == ("emdcc-result", "optimal", 29)
    with gzip.open("proof.json.gz") as file:
        document = json.load(file)
    assert (document["format"], document["version"]) == ("emdcc-certificate", 2)
    assert (document["parameters"]["max_edges"], document["instance"]["cost"][0]) == (4, [1, 7, 1])
    expected = {"valid": True, "status": "optimal", "lower": 29, "upper": 29, "assumes": [], "failure": None}
    assert cli("audit proof.json.gz fig2 --json").json == expected
    assert "the optimum is exactly 29" in cli("audit proof.json.gz").out
    other = cli("audit proof.json.gz path-5-1")
    assert other.status == 1 and "the instance: the supply masses differ" in other.out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("certify fig2", "add -o proof.json"),
        ("certify fig2 -o proof.csv", "end the name in .json or .json.gz"),
        ("certify fig2 -o proof.tar.gz", "end the name in .json or .json.gz"),
        ("certify own.json -o own.json", "is also an input"),
        ("audit own.json", "is not a file of format emdcc-certificate"),
        ("audit missing.json", "cannot be read"),
    ],
)
def test_bad_input_gets_one_line(cli, line, words):
    emdcc.write(emdcc.read("fig2"), "own.json")
    printed = cli(line)
    assert printed.status == 2 and words in printed.err and printed.err.count("\n") == 1
    assert os.listdir() == ["own.json"]


def test_an_instance_past_the_limit_is_refused_before_any_solve(proof):
    side = Side(np.ones(257), [])
    with pytest.raises(InputError, match="65,536 pairs"):
        emdcc.certify(Instance(side, side, np.ones((257, 257))), proof)


def test_the_library_shows_what_is_certified(cli):
    rows = cli("instances --certified --json").json["rows"]
    assert rows and all(row["certified"] and row["status"] != "open" for row in rows)
    assert "certified" in cli("instances").out.split("\n")[0]


@pytest.mark.parametrize("problem", ["cc", "ccc"])
@pytest.mark.parametrize("total", [0.7, 1, 1.4])
def test_with_no_time_at_all_it_still_proves_the_lps_bound(proof, problem, total):
    instance = emdcc.generate("sparse", 10, 1, demand_total=total)
    emd = emdcc.solve(instance, "emd").objective
    asked = {"budget": emd / 2} if problem == "ccc" else {}
    result, _ = audited(instance, proof, problem, max_edges=19, time_limit=0, **asked)
    complete = Instance(
        *(Side(side.mass, combinations(range(10), 2)) for side in (instance.supply, instance.demand)),
        instance.cost,
    )
    lp = emdcc.solve(complete, problem, **asked).objective
    assert result.bound == approx(lp, rel=1e-6)


def test_a_budget_that_the_minimum_flows_meet_but_for_rounding(proof):
    instance = paths([4 / 7, 4 / 7], [3 / 7] * 3, [[1e-9, 1e-9, 0]] * 2)
    asked = {"budget": 4 / 7 * 1e-9, "min_flow": 2 / 7}
    assert audited(instance, proof, "ccc", "greedy", **asked)[0].assumes[-1] == "the numbers as stated"
    result, _ = audited(instance, proof, "ccc", **asked)
    assert (result.objective, result.assumes[0]) == (approx(1), "moved masses")


@pytest.mark.parametrize(
    ("supply", "demand", "asked"),
    [
        (measured(6, 1), measured(6, 2), {"max_edges": 11}),
        (measured(6, 1), measured(6, 2), {"problem": "ccc", "budget": 0.1 / 3, "max_edges": 8}),
        (measured(4, 1), 3 * measured(4, 2), {"normalize": True}),
        (measured(5, 1), measured(5, 2), {"min_flow": 0.01}),
        ([1 / 3] * 3, [1 / 3] * 3, {"max_edges": 3}),
    ],
)
def test_nothing_is_moved_without_need(proof, supply, demand, asked):
    cost = np.random.default_rng(0).uniform(size=(len(supply), len(demand)))
    result, verdict = audited(paths(supply, demand, cost), proof, **asked)
    assert (result.status, verdict.assumes, json.loads(proof.read_text())["used"]) == ("optimal", [], {})
