"""What a row reports is true, and is run again when it would differ."""

import importlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from builders import ROOT
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.methods import methods_from

SHIPS = """
import time

AMOUNT = 1.0

def sleeps_as_it_yields(instance):
    time.sleep(0.2)
    yield (0, 0, 1.0)

def by_a_set(instance):
    return [(0, 0, 1 + list({f"name{k}" for k in range(200)}).index("name0") / 100)]

def with_a_late_helper(instance):
    import helper
    return [(0, 0, helper.AMOUNT)]

def by_a_global(instance):
    return [(0, 0, AMOUNT)]

def tuned(instance, seed, amount=1.0, word="a"):
    return [(0, 0, amount + seed / 100 + len(word))]

def anytime(instance, report):
    report([(0, 0, 1.0)])
    report([(0, 0, 2.0), (0, 2, 2.0)])
    time.sleep(0.05)
    report([(0, 0, 3.0)])
    report([(0, 0, 2.0)])
    time.sleep(1000)

def pairs(instance):
    return [(0, 0), (0, 1)]
"""
PROGRAM = """
import json, sys
question = json.load(open(sys.argv[1]))
print("a line of chatter")
print(json.dumps([[0, 0, question["cost"][0][0] + int(sys.argv[2]) + AMOUNT]]))
"""
FIG2 = {"problem": "ccc", "max_edges": 4, "budget": 100, "jobs": 1, "time_limit": 5}


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ships.py").write_text(SHIPS)


def rows_of(*methods, **keywords):
    table = emdcc.bench("fig2", list(methods), **{**FIG2, **keywords})
    return table[~table["is_reference"]]


@pytest.mark.slow
def test_the_clock_covers_a_generator_and_no_import():
    Path("helper.py").write_text("import time\ntime.sleep(1.5)\nAMOUNT = 2.0\n")
    lazy, late = rows_of("ships:sleeps_as_it_yields", "ships:with_a_late_helper", time_limit=0.2).itertuples()
    assert lazy.seconds >= 0.2
    assert (late.objective, pd.isna(late.note)) == (2, True)  # the import alone outlasts the grace


@pytest.mark.slow
def test_a_set_of_texts_has_one_order():
    assert (
        rows_of("a=ships:by_a_set", "b=ships.py:by_a_set", "c=./ships.py:by_a_set")["objective"].nunique()
        == 1
    )


@pytest.mark.slow
def test_an_edit_to_a_late_import_runs_the_row_again():
    seen = []
    for amount in (2.0, None, 3.0):
        if amount:
            Path("helper.py").write_text(f"AMOUNT = {amount}\n")
        rows = rows_of("ships:with_a_late_helper", output="out")
        seen.append((rows["objective"].item(), rows.attrs["rows_run"]))
    assert seen == [(2, 2), (2, 0), (3, 1)]


@pytest.mark.slow
def test_a_setting_in_a_modules_global_is_heeded(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "ships", raising=False)
    ships = importlib.import_module("ships")
    for amount in (1.0, 2.5):
        ships.AMOUNT = amount
        assert rows_of(ships.by_a_global, output="out")["objective"].item() == amount


def test_seeds_grids_and_names(cli):
    line = "bench fig2 --problem ccc -M 4 -C 100 --json --jobs 1 --method greedy -o out.md --seed 1 --seed 2 --seeds 2,7"
    rows = cli(line, "--method", "mine=ships.py:tuned[amount=[0.5,1.5],word=ab]").json["rows"]
    found = {(row["method"], row["seed"]): row["objective"] for row in rows if not row["is_reference"]}
    assert found.pop(("greedy", 1))
    assert found == {
        (f"mine[amount={amount}]", seed): approx(amount + seed / 100 + 2)
        for amount in (0.5, 1.5)
        for seed in (1, 2, 7)
    }


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("ships:tuned[amuont=1]", "has no keyword amuont; it takes amount, word"),
        ("ships:tuned[seed=1]", "give it as a flag"),
        ("ships:tuned[amount=", "cannot be read"),
        (["a=greedy", "a=repair"], "two methods are named a"),
        ("command:./absent {question}", "no such program"),
        ("command:sh", "gets no question"),
    ],
)
def test_a_bad_method_is_refused_by_its_cause(method, words):
    with pytest.raises(emdcc.InputError, match=words):
        methods_from(method)


@pytest.mark.slow
def test_the_best_admissible_report_outlives_an_overrun():
    (row,) = rows_of("ships:anytime", time_limit=0.5).itertuples()
    (first, one), (second, three) = json.loads(row.history)
    assert (row.status, row.ending, row.objective, one, three) == ("feasible", "timeout", 3, 1, 3)
    assert second - first >= 0.05 and "1 of its plans were rejected" in row.note
    steps = [(first, 1), (min(second, 0.5) - first, 1 - 1 / 13), (max(0, 0.5 - second), 1 - 3 / 13)]
    assert (row.best_known, row.primal_integral) == (13, approx(sum(width * gap for width, gap in steps)))


def test_pairs_alone_get_their_best_flows():
    assert rows_of("ships:pairs")["objective"].item() == approx(4 + 3)  # the two demands


@pytest.mark.slow
def test_a_program_is_seeded_and_run_again_when_it_changes():
    cheapest = emdcc.read("fig2").cost[0, 0]
    for amount in (0.25, 0.5):
        Path("program.py").write_text(PROGRAM.replace("AMOUNT", str(amount)))
        rows = rows_of(
            f"command:{sys.executable} program.py {{question}} {{seed}}", seeds=[0, 1], output="out"
        )
        assert rows["objective"].tolist() == [cheapest + amount, cheapest + amount + 1]


def test_rounding_is_named_only_where_it_is_the_cause():
    instance = emdcc.read("sparse-6-1")
    plan = emdcc.solve(instance, max_edges=12, min_flow=1e-3).plan
    for folder, scale in (("rounded", 1), ("heavy", 1.01)):
        Path(folder).mkdir()
        Path(folder, "sparse-6-1.csv").write_text(
            "".join(f"{i},{j},{scale * flow:.6f}\n" for i, j, flow in plan)
        )
    rows = emdcc.bench(instance, ["rounded", "heavy"], problem="cc", max_edges=12, jobs=1)[:2]
    assert rows["status"].tolist() == ["rejected"] * 2
    assert rows["note"].str.contains("rounding").tolist() == [True, False]


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
@pytest.mark.slow
def test_the_example_in_c():
    subprocess.run(
        ["cc", "-Wall", "-Werror", "-o", "nearest", ROOT / "docs/examples/nearest.c", "-lm"], check=True
    )
    method = "command:./nearest {question} {seed} {time_limit}"
    rows = emdcc.bench("library", [method], problem="ccc", max_size=6, time_limit=0.01, jobs=1)
    assert len(rows) > 20 and (rows["objective"][rows["connectivity"] == "pairwise"] > 0).all()
    assert emdcc.stress(method, "ccc", tries=30, try_time=0, shrink=False, jobs=1).fault == "gap"
