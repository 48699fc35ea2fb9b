"""`stress` finds planted bugs, keeps to the user's limits, and survives any function."""

import os
import random
import shlex
import signal
from functools import partial

import buggy_greedy
import check_stress
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.stressing import hunt, trial
from emdcc_opt.stressing.changes import random_change, random_draft
from emdcc_opt.stressing.draft import Space


def buggy(bug):
    return partial(buggy_greedy.greedy, bug=bug)


@pytest.mark.slow
def test_the_copy_without_a_bug_is_the_greedy_and_passes():
    worst = emdcc.stress(buggy_greedy.greedy, "ccc", tries=60, jobs=1)
    worst.require()
    assert worst.heuristic.objective == emdcc.solve(worst.instance, "ccc", "greedy").objective
    optimum = emdcc.solve(worst.instance, "ccc", "compact").objective
    assert (
        worst.gap == approx(1 - worst.heuristic.objective / optimum) and worst.gap >= 0.95 * worst.largest_gap
    )
    with pytest.raises(AssertionError, match=r"supplies +masses"):
        worst.require(max_gap=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("bug", ["ignores neighbours", "divides by a cost", "gives up on a tie"])
def test_a_planted_bug_is_caught_on_six_vertices(bug):
    assert check_stress.why_missed(bug, jobs=1) is None


@pytest.mark.slow
def test_the_command_finds_where_the_greedy_ships_under_a_tenth_and_repeats_it(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = cli(
        "stress --method greedy --problem ccc --tries 200 --jobs 1 -o worst.json --plot worst.png --json"
    ).json
    assert found["fault"] == "gap" and found["heuristic"]["flow"] < found["optimum"]["objective"] / 10
    assert (tmp_path / "worst.png").stat().st_size and max(emdcc.read("worst.json").shape) <= 4
    again = cli(shlex.join(shlex.split(found["command"])[1:]) + " --json").json
    assert (again["gap"], again["instance"]) == (found["gap"], found["instance"])
    rows = cli("compare worst.json --json").json["rows"]
    assert any(row["method"] == "greedy" and row["gap"] == approx(found["gap"]) for row in rows)


@pytest.mark.slow
def test_the_seed_decides_on_any_number_of_cores(monkeypatch):
    monkeypatch.setattr(hunt, "CLIMB", 30)
    one, two = (emdcc.stress("greedy", "ccc", tries=70, seed=4, jobs=jobs, shrink=False) for jobs in (1, 2))
    assert one.instance.to_dict() == two.instance.to_dict() and one.tries == 70


@pytest.mark.parametrize("family", [None, "path", "grid", "sparse", "voronoi"])
def test_every_draft_keeps_to_the_space(family):
    space, rng = Space(6, True, family, True), random.Random(1)
    draft = random_draft(space, rng)
    for _ in range(150):
        instance = (draft := random_change(draft, space, rng)).instance("x")
        assert instance.metric == "euclidean" and instance.supply.mass.sum() == instance.demand.mass.sum()
        for side, graph in zip((instance.supply, instance.demand), draft.graphs):
            assert len(side) <= 6 and side.mass.min() > 0 and graph.piece_count == 1
            most = {"path": len(side) - 1, "sparse": len(side), "grid": 7, "voronoi": 12}.get(family, 15)
            assert len(side.edges) <= most


@pytest.mark.slow
def test_m_may_be_a_tree_and_a_start_is_shrunk():
    start = emdcc.read("sparse-6-2")
    worst = emdcc.stress(buggy("ignores neighbours"), "ccc", max_edges="tree", start=start, tries=20, jobs=1)
    assert worst.fault == "rejected" and worst.instance.max_edges == sum(worst.instance.shape) - 1 < 11
    with pytest.raises(AssertionError, match="not connected"):
        worst.require()


@pytest.mark.slow
def test_a_function_that_exits_or_hangs_has_crashed(monkeypatch):
    monkeypatch.setattr(trial, "CALL_SECONDS", 0.0)
    monkeypatch.setattr(trial, "LONG_CALL_SECONDS", 0.0)

    def hang(instance):
        while True:
            pass

    for function, words in ((lambda instance: os._exit(3), "status 3"), (hang, "killed after")):
        worst = emdcc.stress(function, tries=1, shrink=False)
        assert worst.fault == "crashed" and words in worst.heuristic.message


@pytest.mark.slow
def test_a_fault_that_rests_on_earlier_calls_is_said_not_to_repeat():
    def tiring(instance):
        os.environ["CALLS"] = os.environ.get("CALLS", "") + "x"
        return [] if len(os.environ["CALLS"]) < 6 else 1 / 0

    worst = emdcc.stress(tiring, "ccc", tries=10, jobs=1, shrink=False)
    assert (worst.fault, worst.repeats) == ("crashed", False) and "did not repeat" in worst.summary()


def test_ctrl_c_keeps_the_worst_case():
    def press(line):
        if "a gap of" in line and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    pressed = []
    worst = emdcc.stress("greedy", "ccc", tries=10**6, progress=press)
    assert (worst.fault, worst.optimum.status, worst.message) == ("gap", "optimal", "stopped by Ctrl-C")


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"max_size": 13}, "max_size"),
        ({"family": "3-partition"}, "family"),
        ({"max_edges": "many"}, "max_edges"),
        ({"budget": 3}, "budget does not apply"),
        ({"start": emdcc.read("fig2"), "euclidean": True}, "no points"),
        ({"start": emdcc.read("fig2"), "equal_totals": True}, "equal totals"),
    ],
)
def test_bad_keywords_are_refused_by_name(keywords, words):
    with pytest.raises(emdcc.InputError, match=words):
        emdcc.stress("greedy", **keywords)
