"""A run that its work limit stops repeats, however the time passes."""

import json
import os
import subprocess
import sys
import time
from random import Random

import pytest
from copies import against_a_copy, with_a_least_flow

import emdcc_opt as emdcc
from emdcc_opt.core.run import Run
from emdcc_opt.jit.ahead import Code

HARD, LARGE = emdcc.generate("voronoi", 30, 8), emdcc.generate("voronoi", 70, 1)
NOISY = against_a_copy(emdcc.generate("sparse", 35, 1).supply, "euclidean", 1, is_rewired=False)
REWIRED = against_a_copy(HARD.supply, "euclidean", 1, is_rewired=True)
NUMBERS = [int(mass) for mass in emdcc.generate("3-partition", 12, 1).supply.mass]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def outcome(result):
    return (
        result.status,
        result.plan and list(result.plan),
        result.bound,
        result.stats["work"],
        result.message,
    )


def with_a_cap(**settings):
    model = emdcc.build_model(emdcc.generate("voronoi", 20, 2), max_edges="tree")
    model.flow[0, 0].setub(1e-3)
    return emdcc.solve_model(model, **settings)


def by_scip():
    pytest.importorskip("pyscipopt")
    return outcome(
        emdcc.solve(emdcc.read("sparse-9-1"), "cc", "milp", max_edges=17, solver="scip", work_limit=0.5)
    )


def compared(work_limit):
    rows = emdcc.compare(HARD, max_edges="tree", work_limit=work_limit)
    return rows.drop(columns="seconds").to_csv()


CALLS = {
    "exact": lambda: outcome(emdcc.solve(HARD, max_edges="tree", work_limit=0.8, threads=2)),
    "ccc": lambda: outcome(emdcc.solve(LARGE, "ccc", max_edges=120, budget=0.45, work_limit=1)),
    "milp": lambda: outcome(emdcc.solve(HARD, "cc", "milp", max_edges="tree", work_limit=0.6)),
    "compact": lambda: outcome(
        emdcc.solve(emdcc.read("sparse-9-1"), "cc", "compact", max_edges=17, work_limit=0.5)
    ),
    "commodities": lambda: outcome(emdcc.solve(NOISY, max_edges=80, work_limit=2.5)),
    "images": lambda: outcome(emdcc.solve(REWIRED, "ccc", work_limit=1, **with_a_least_flow(REWIRED))),
    "scip": by_scip,
    "repair": lambda: outcome(emdcc.solve(LARGE, "cc", "repair", max_edges="tree", work_limit=0.5)),
    "model": lambda: outcome(with_a_cap(work_limit=0.6)),
    "frontier": lambda: list(map(outcome, emdcc.frontier(emdcc.read("sparse-16-1"), work_limit=1).results)),
    "budgets": lambda: list(
        map(outcome, emdcc.frontier(HARD, "ccc", max_edges=50, points=3, work_limit=0.5).results)
    ),
    "hardness": lambda: outcome(emdcc.hardness(NUMBERS, work_limit=0.1).result),
    "compare": lambda: compared(0.6),
    "certify": lambda: outcome(emdcc.certify(HARD, "proof.json", max_edges="tree", work_limit=0.5)),
}


@pytest.mark.slow
@pytest.mark.parametrize("call", CALLS)
def test_neither_delays_nor_late_code_change_the_answer(monkeypatch, call):
    first, random, poll, is_loaded = CALLS[call](), Random(0), Run.poll, Code._is_loaded

    def delayed(run):
        if random.random() < 0.02:
            time.sleep(0.01)
        poll(run)

    asked = {}

    def late(code):
        """As with a cold cache."""
        return time.perf_counter() > asked.setdefault(code.wanted, time.perf_counter()) + 0.2 and is_loaded(
            code
        )

    monkeypatch.setattr(Run, "poll", delayed)
    monkeypatch.setattr(Code, "_is_loaded", late)
    assert CALLS[call]() == first and "stopped by the work limit" in str(first)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "milp"])
def test_another_process_gives_the_same(method):
    emdcc.write(HARD, "hard.json")
    command = f"solve hard.json --max-edges tree --method {method} --work-limit 1 --json".split()
    results = []
    for hash_seed in "12":
        env = {**os.environ, "PYTHONHASHSEED": hash_seed}
        done = subprocess.run(
            [sys.executable, "-m", "emdcc_opt", *command], capture_output=True, env=env, check=False
        )
        results.append(json.loads(done.stdout))
    first, second = ([own["plan"], own["bound"], own["stats"]["work"]] for own in results)
    assert first == second and results[0]["stats"]["stopped"] == "work limit"
    assert results[0]["settings"] == {"seed": 0, "threads": 1, "time_limit": None, "work_limit": 1}


def test_it_stops_soon_after_the_limit_and_says_so(caplog):
    result = emdcc.solve(emdcc.read("sparse-9-1"), "cc", "compact", max_edges=17, work_limit=0.2, threads=4)
    assert 0.2 <= result.stats["work"] < 0.3 and "stopped by the work limit" in result.message
    assert "uses one thread" in caplog.text


def test_a_limit_that_is_not_reached_changes_nothing():
    limited, free = (emdcc.solve(emdcc.read("fig2"), max_edges=4, work_limit=limit) for limit in (5, None))
    assert outcome(limited) == outcome(free) and limited.objective == 29


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"work_limit": -1}, "work_limit is -1"),
        ({"work_limit": "long"}, "work_limit is"),
        ({"work_limit": 1, "solver": "cbc"}, "cannot be counted"),
        ({"work_limit": 1, "scheduler": "somewhere"}, "does not repeat"),
    ],
)
def test_what_cannot_repeat_is_refused(keywords, cause):
    with pytest.raises(emdcc.InputError, match=cause):
        emdcc.solve(emdcc.read("fig2"), **keywords)


@pytest.mark.slow
def test_a_benchmark_repeats_and_names_its_limit():
    asked = {"problem": "cc", "max_edges": "tree", "jobs": 1}
    first, second = (emdcc.bench(HARD, ["exact"], output=name, work_limit=0.3, **asked) for name in "ab")
    columns = ["objective", "bound", "work_limit", "note"]
    assert first[columns].equals(second[columns]) and "work limit" in first.note[0]
    assert emdcc.bench(HARD, ["exact"], output="a", work_limit=0.4, **asked).attrs["rows_run"] == 1
    with open("a/summary.md", encoding="utf-8") as summary:
        assert "With a work limit of 0.4: exact." in summary.read()


@pytest.mark.slow
def test_stress_counts_its_tries():
    assert emdcc.stress("greedy", "ccc", work_limit=0.4, shrink=False, jobs=1).tries == 20
