import json
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.distances import matrices_of

HEURISTICS = """
import os, time

def dear(instance):
    print("chatter")
    return [(0, 2, 6), (1, 0, 4), (2, 1, 3)]

def broken(instance, max_edges):
    return [(0, 0, 4), (0, 2, 2), (1, 1, 3), (2, 2, 4)]

def tame(instance):
    return [(0, 0, 4), (1, 1, 3), (0, 1, 0), (1, 2, 2), (2, 2, 4)]

def raises(instance):
    raise RuntimeError("<script>oops")

def dies(instance):
    os._exit(7)

def hangs(instance):
    time.sleep(1000)

def babbles(instance):
    return "a plan"

def slow(instance):
    time.sleep(0.5)
    return [(0, 0, 1e-3)]
"""
SLOW_SUITE = '[[questions]]\nfamily = "path"\nsizes = [3]\nseeds = [1, 2, 3, 4, 5, 6]\nproblem = "ccc"\n'


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(HEURISTICS)
    Path("slow.toml").write_text(SLOW_SUITE)
    return tmp_path


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def stored_rows():
    path = Path("out/rows.jsonl")
    return path.read_text().count("\n") if path.exists() else 0


@pytest.mark.slow
def test_every_misbehaviour_is_a_row(home):
    expected = {
        "tame": "feasible",
        "broken": "rejected",
        "raises": "crashed",
        "dies": "crashed",
        "hangs": "timeout",
        "babbles": "rejected",
    }
    table = emdcc.bench(
        "fig2", [f"mine:{name}" for name in expected], problem="cc", max_edges=5, time_limit=2, output="out"
    )
    rows = table.set_index("method")
    assert rows["status"].to_dict() == {f"mine:{name}": status for name, status in expected.items()} | {
        "exact": "optimal"
    }
    assert rows.loc["mine:tame", "gap"] == approx(16 / 13)
    assert "mine.py, line" in rows.loc["mine:raises", "note"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;oops" in page
    assert "<script" not in page
    assert page.count(" src=") == page.count(' src="data:') > 0
    assert len(pd.read_csv("out/results.csv")) == 7


@pytest.mark.slow
def test_rows_are_reused_until_something_changes(home):
    def rows_run(**changes):
        asked = {"problem": "cc", "max_edges": 4, "output": "out"} | changes
        return emdcc.bench("a.json", ["mine:dear"], **asked).attrs["rows_run"]

    data = emdcc.read("fig2").to_dict()
    Path("a.json").write_text(json.dumps(data))
    assert [rows_run(), rows_run(), rows_run(seed=1)] == [2, 0, 1]
    with open("out/rows.jsonl", "a") as file:
        file.write('{"format": "emdcc-bench-row", "vers')
    Path("mine.py").write_text(HEURISTICS + "# edited\n")
    assert [rows_run(), rows_run()] == [1, 0]
    Path("a.json").write_text(json.dumps(data | {"cost": [[1, 7, 1], [6, 1, 9], [9, 5, 2]]}))
    assert rows_run() == 2


@pytest.mark.slow
def test_a_killed_run_resumes(home):
    command = [
        sys.executable,
        "-m",
        "emdcc_opt",
        "bench",
        "slow.toml",
        "--method",
        "mine:slow",
        "--jobs",
        "1",
        "-o",
        "out",
    ]
    with subprocess.Popen(command) as process:
        wait_until(lambda: stored_rows() >= 3)
        process.kill()
    finished = stored_rows()
    table = emdcc.bench("slow.toml", ["mine:slow"], output="out")
    assert (len(table), table.attrs["rows_run"]) == (12, 12 - finished)


@pytest.mark.slow
def test_a_cluster_survives_the_loss_of_a_worker(home):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--nthreads",
            "1",
            "--no-nanny",
        ]
        workers = [
            subprocess.Popen([*command, "--no-dashboard", "--host", "127.0.0.1"], stderr=subprocess.DEVNULL)
            for _ in range(2)
        ]
        try:
            wait_until(lambda: len(cluster.scheduler.workers) == 2)
            table = emdcc.bench(
                "slow.toml",
                ["mine:slow"],
                scheduler=cluster.scheduler_address,
                progress=lambda done, _: done == 3 and workers[0].kill(),
            )
            assert workers[0].poll() is not None
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert table["status"].value_counts().to_dict() == {"feasible": 6, "optimal": 6}


def test_plans_from_another_program(cli):
    assert cli("bench library --family examples --problem cc --write-questions asked").status == 0
    Path("plans").mkdir()
    Path("plans/fig2-cc-M5.csv").write_text("supply;demand;flow\nv1;1;4\nv2;2;3\nv2;3;2\nv3;3;4\n")
    Path("plans/fig2-cc-M4.csv").write_text("supply,demand,flow\nv9,1,4\n")
    rows = {
        row["question"]: row
        for row in cli("bench asked --method plans --json").json["rows"]
        if row["method"] == "plans/"
    }
    assert [rows[f"fig2-cc-M{edges}"]["status"] for edges in (3, 4, 5)] == ["missing", "rejected", "feasible"]
    assert rows["fig2-cc-M5"]["gap"] == approx(16 / 13)


def test_a_function_can_be_passed_itself(home):
    amount = 2.0
    table = emdcc.bench(
        "fig2", [lambda instance, budget: {(0, 0): min(amount, budget)}], problem="ccc", budget=4
    )
    assert table["gap"].tolist() == [0.5, 0]


@pytest.mark.slow
def test_all_pairs_of_landscapes(home):
    names = ["bln69-01", "bln69-02", "bln69-03"]
    emdcc.bench(names, ["greedy"], problem="ccc", keep=4, output="out")
    matrix = pd.read_csv("out/distances-ccc-greedy.csv", index_col=0)
    forth, back = (
        emdcc.solve(emdcc.pair(*two, keep=4), "ccc", "greedy").distance for two in (names[:2], names[1::-1])
    )
    assert (matrix.loc[names[0], names[1]], matrix.loc[names[1], names[0]]) == (approx(forth), approx(back))
    ratios = pd.read_csv("out/symmetry.csv").query("method == 'greedy'")
    assert len(ratios) == 3
    assert ratios["distance_symmetry"].iloc[0] == approx(min(forth, back) / max(forth, back))
    instance = emdcc.pair(*names[:2], keep=4)
    emd, greedy = emdcc.solve(instance, "emd"), emdcc.solve(instance, "ccc", "greedy")
    assert pd.read_csv("out/distances-emd.csv", index_col=0).loc[names[0], names[1]] == approx(emd.distance)
    row = pd.read_csv("out/distances.csv").query("method == 'greedy'").iloc[0]
    assert (row.emd, row.shipped, row.max_edges) == approx((emd.distance, greedy.flow, greedy.edges))
    assert Path("out/distances-ccc-greedy.png").read_bytes().startswith(b"\x89PNG")


def test_a_matrix_marks_what_is_partial_unproved_or_infeasible():
    asked = {
        "problem": "ccc",
        "method": "mine",
        "max_edges": 7,
        "budget": 2.0,
        "emd": 0.18,
        "emd_error": 0.0,
        "status": "feasible",
    }
    found = [
        ("a", "b", 0.9, 0.04, 0.9, 0.01, "optimal"),
        ("b", "a", 1.0, 0.2, 1.0, 0.0, "optimal"),
        ("c", "a", None, 0.1, 0.5, None, "infeasible"),
    ]
    columns = ["supply", "demand", "objective", "distance", "shipped", "gap", "reference_status"]
    table = pd.DataFrame(found, columns=columns).assign(question=list("xyz"), gap_at_least=0.0, **asked)
    _, own = matrices_of(table)
    assert [own.cells.loc[pair] for pair in (("a", "b"), ("b", "a"), ("c", "a"))] == [
        "0.04* (90.0%)",
        "0.2",
        "infeasible",
    ]
    assert "C = 2, M = 7" in own.title and own.distances.count().sum() == 2
